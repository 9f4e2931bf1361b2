// Logout, started here or by the provider. The application ends its own sessions.

import { misuse } from "../arguments.js";
import { SealwaxError } from "../error.js";
import { call } from "../runtime.js";
import { LOST_COOKIE } from "../service-provider.js";
import type { Message, Session } from "../service-provider-types.js";
import { sessionHandle } from "../session.js";
import { readBody } from "./body.js";
import { deliver, redirect } from "./responses.js";
import { mention, returnUrl, type Visit } from "./visit.js";

const LIFETIME_SECONDS = 600;

/** The session ends first, so it ends whatever the provider does. */
export async function startLogout<Context>(visit: Visit<Context>): Promise<Response> {
  const { options, event, url } = visit;
  checkSameOrigin(visit);
  const session = await options.onLogout?.(event);
  visit.cookies.removeAll();
  const returnTo = returnUrl(visit, url.searchParams.get("return_to"));
  return (session && (await tolerate(visit, () => askProvider(visit, session, returnTo)))) || redirect(returnTo);
}

function checkSameOrigin<Context>({ event, site }: Visit<Context>): void {
  const [relation, origin] = ["sec-fetch-site", "origin"].map((name) => event.request.headers.get(name));
  const isOwn = relation ? relation === "same-origin" : !origin || site.consumers.some((it) => it.origin === origin);
  if (isOwn) return;
  const message = `a logout must be posted from a page at ${site.consumers[0].origin}`;
  throw new SealwaxError({ code: "forbidden", message });
}

async function askProvider<Context>(
  visit: Visit<Context>,
  session: Session,
  returnTo: string,
): Promise<Response | null> {
  const { options, sp, site, cookies } = visit;
  if (!call((lend) => site.settings.receiver.handle.can_request_logout(lend(sessionHandle(session))))) return null;
  const sent = sp.requestLogout(session);
  await cookies.keep(sent, [returnTo, options.home], LIFETIME_SECONDS);
  return deliver(sent);
}

export async function takeLogout<Context>(visit: Visit<Context>): Promise<Response> {
  const { options, event, url, sp } = visit;
  const form = event.request.method === "POST" ? await readBody(event.request, options.bodyLimit) : undefined;
  const message = form ? { form } : { query: url.search };
  let isRequest: boolean;
  try {
    // The root says what it is, whichever parameter it came under.
    isRequest = sp.peek(message).is_logout_request;
  } catch (error) {
    if (!new URLSearchParams(form ? new TextDecoder().decode(form) : url.search).has("SAMLResponse")) throw error;
    isRequest = false;
  }
  if (isRequest) return answerRequest(visit, message);
  return redirect((await tolerate(visit, () => takeAnswer(visit, message))) ?? options.home);
}

/** Gives where the browser wanted to go. */
async function takeAnswer<Context>(visit: Visit<Context>, message: Message): Promise<string> {
  const { sp, cookies } = visit;
  const found = await cookies.find(sp.peek(message).unverified_in_response_to);
  if (found === undefined) {
    const reason = `this browser has no cookie for the logout. ${LOST_COOKIE}`;
    throw new SealwaxError({ code: "in-response-to", message: reason });
  }
  await sp.validateLogoutResponse(message, found.pending);
  cookies.remove(found);
  return returnUrl(visit, found.returnTo);
}

async function answerRequest<Context>(visit: Visit<Context>, message: Message): Promise<Response> {
  const { options, event, sp } = visit;
  let hasEnded = false;
  const answer = await sp.answerLogoutRequest(message, async (logout) => {
    if (!options.onProviderLogout) throw misuse("no session has ended, since options.onProviderLogout is missing");
    if ((await options.onProviderLogout(logout, event)) === false) throw new Error("it gave false");
    hasEnded = true;
  });
  if (!hasEnded) {
    const { error: cause } = answer;
    const failure = { code: "external", message: "onProviderLogout failed; see this error's cause" } as const;
    await mention(visit, cause instanceof SealwaxError ? cause : new SealwaxError(failure, { cause }));
  }
  return deliver(answer);
}

/** The user is out already, so a fault is reported and leads on. */
async function tolerate<Context, T>(visit: Visit<Context>, step: () => Promise<T>): Promise<T | undefined> {
  try {
    return await step();
  } catch (error) {
    if (!(error instanceof SealwaxError)) throw error;
    await mention(visit, error);
    return undefined;
  }
}
