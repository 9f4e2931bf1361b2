// A login: the request, and the provider's answer in the same browser.

import { discovery_choice, discovery_request } from "#glue";
import { mismatch } from "../arguments.js";
import { SealwaxError } from "../error.js";
import type { Login } from "../login.js";
import { call } from "../runtime.js";
import { LOST_COOKIE } from "../service-provider.js";
import { readBody } from "./body.js";
import { loginOptions } from "./options.js";
import { deliver, redirect } from "./responses.js";
import type { HandlerLoginOptions } from "./types.js";
import { isResponse, returnUrl, type Visit } from "./visit.js";

const LONGEST_HINT = 254;
const DEFAULT_LIFETIME_SECONDS = 600;
/** Marks the way back from a discovery service, so that an answer without a choice is not sent there again. */
const DISCOVERED = "discovered";

export async function startLogin<Context>(visit: Visit<Context>): Promise<Response> {
  const { options, event, url, sp, site, consumer, cookies } = visit;
  checkIsNavigation(event.request);
  const returnTo = returnUrl(visit, url.searchParams.get("return_to"));
  const wanted = await wantedLogin(visit);
  const isDiscovered = options.discoveryUrl !== undefined && url.searchParams.has(DISCOVERED);
  const named =
    wanted.identityProvider ??
    (isDiscovered ? call(() => discovery_choice(url.search)) : (url.searchParams.get("provider") ?? undefined));
  const { discoveryUrl } = options;
  if (named === undefined && discoveryUrl !== undefined && !isDiscovered) {
    const back = `${consumer.origin}${site.loginPath}?${new URLSearchParams({ [DISCOVERED]: "1", return_to: returnTo })}`;
    return redirect(call(() => discovery_request(discoveryUrl, site.settings.entityId, back)));
  }
  const hint = url.searchParams.get("login_hint");
  const sent = sp.requestLogin({
    ...wanted,
    identityProvider: chooseProvider(site.settings.providers, named),
    acsUrl: consumer.acsUrl,
    parameters: { ...(hint && hint.length <= LONGEST_HINT && { login_hint: hint }), ...wanted.parameters },
  });
  await cookies.keep(sent, [returnTo, options.home], wanted.lifetimeSeconds ?? DEFAULT_LIFETIME_SECONDS);
  return deliver(sent);
}

/** Otherwise any page could fill the browser with our cookies, and push its real requests out. */
function checkIsNavigation({ headers }: Request): void {
  if ((headers.get("sec-fetch-dest") ?? "document") === "document") return;
  if (headers.get("sec-fetch-site") === "same-origin") return;
  throw new SealwaxError({ code: "forbidden", message: "another origin may only link to the login, and not embed it" });
}

async function wantedLogin<Context>({ options, event }: Visit<Context>): Promise<HandlerLoginOptions> {
  const given = options.loginOptions;
  const wanted = typeof given === "function" ? await given(event.request, event.context) : given;
  loginOptions(wanted, "options.loginOptions");
  return wanted ?? {};
}

function chooseProvider(trusted: string[], named: string | undefined): string {
  const chosen = named ?? (trusted.length === 1 ? trusted[0] : undefined);
  if (chosen !== undefined && trusted.includes(chosen)) return chosen;
  const message =
    named === undefined
      ? `${trusted.length} providers are trusted, and the login names none in its provider parameter`
      : `the provider ${quoted(named)} is not configured`;
  throw new SealwaxError({ code: "issuer", message });
}

/** For a log line. */
export function quoted(text: string): string {
  return JSON.stringify(text.slice(0, 200).replace(/[^ -~]/g, "?"));
}

/** A message that has reached the ACS URL, and the request that it claims to answer. */
interface Arrival {
  requestId: string | null;
  relayState: string | null;
  /** Without `pending`, as unsolicited. */
  validate(pending?: string): Promise<Login>;
}

export async function takeLogin<Context>(visit: Visit<Context>): Promise<Response> {
  const { options, event, cookies } = visit;
  const arrival = await receive(visit);
  const found = await cookies.find(arrival.requestId);
  const login = found ? await arrival.validate(found.pending) : await takeUnsolicited(visit, arrival);
  if (found) cookies.remove(found);
  const returnTo = returnUrl(visit, found ? found.returnTo : arrival.relayState);
  const reply = await options.onLogin(login, { ...event, returnTo });
  // An application may mean `false` as a refusal.
  if (reply !== undefined && !isResponse(reply)) throw mismatch("onLogin's result", "a Response or nothing", reply);
  return reply ?? redirect(returnTo);
}

async function receive<Context>({ options, event, url, sp }: Visit<Context>): Promise<Arrival> {
  const { postSoap, bodyLimit } = options;
  const isPosted = event.request.method === "POST";
  const form = isPosted ? await readBody(event.request, bodyLimit) : url.search;
  const fields = postSoap && new URLSearchParams(typeof form === "string" ? form : new TextDecoder().decode(form));
  if (postSoap && fields && (!isPosted || fields.has("SAMLart"))) {
    const relayState = fields.get("RelayState");
    const validate = (pending?: string): Promise<Login> =>
      sp.resolveArtifact(form, pending ?? { unsolicited: true }, postSoap);
    return { requestId: relayState, relayState, validate };
  }
  const claimed = sp.peek({ form });
  return {
    requestId: claimed.unverified_in_response_to,
    relayState: claimed.unverified_relay_state,
    validate: (pending) =>
      pending ? sp.validateResponse({ form }, pending) : sp.validateUnsolicitedResponse({ form }),
  };
}

async function takeUnsolicited<Context>(visit: Visit<Context>, arrival: Arrival): Promise<Login> {
  const lost = (reason: string): SealwaxError => {
    const cause = arrival.requestId === null ? "" : `this browser has no cookie for the request. ${LOST_COOKIE}. `;
    return new SealwaxError({ code: "in-response-to", message: `${cause}As an unsolicited login: ${reason}` });
  };
  const { forceAuthn, authnContextClasses, subject, identityProvider } = await wantedLogin(visit);
  if (forceAuthn || authnContextClasses || subject) {
    throw lost("it would pass by the demands in loginOptions; set them on the provider instead");
  }
  const login = await arrival.validate().catch((error: unknown) => {
    throw error instanceof SealwaxError && error.code === "in-response-to" ? lost(error.message) : error;
  });
  if (identityProvider === undefined || login.issuer === identityProvider) return login;
  const message = `loginOptions names ${quoted(identityProvider)}, and the login is from ${quoted(login.issuer)}`;
  throw new SealwaxError({ code: "issuer", message });
}
