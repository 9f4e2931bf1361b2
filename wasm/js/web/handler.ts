// From a Request to the step that answers it.

import { SealwaxError } from "../error.js";
import { quoted, startLogin, takeLogin } from "./login.js";
import { startLogout, takeLogout } from "./logout.js";
import { checkOptions, type Options } from "./options.js";
import { PendingCookies } from "./pending-cookies.js";
import { finish, refusal, respond, statusOf } from "./responses.js";
import { consumerFor, type Route, siteOf } from "./site.js";
import type { Handler, HandlerEvent, HandlerOptions } from "./types.js";
import { report, type Visit } from "./visit.js";

/** Serves login, ACS, metadata and logout, beside the service provider's ACS URL. */
export function createHandler<Context = unknown>(options: HandlerOptions<Context>): Handler<Context> {
  const checked = checkOptions(options);
  return async (request, ...[context]) =>
    (await handle(checked, request, context as Context))?.response ?? respond(404, "Nothing is here.\n");
}

/** @internal */
export interface Outcome {
  response: Response;
  /** Of a refusal, if the application has no answer of its own. */
  reference?: string;
}

/** @internal Gives nothing for a path that is not ours, unless every other path starts a login. */
export async function handle<Context>(
  options: Options<Context>,
  request: Request,
  context: Context,
  otherPathsLogIn = false,
): Promise<Outcome | undefined> {
  const event = { request, context, headers: new Headers() };
  try {
    const response = await dispatch(options, event, otherPathsLogIn);
    return response && { response: finish(response, event.headers) };
  } catch (error) {
    if (!(error instanceof SealwaxError)) throw error;
    // A callback that refuses a user may have set a session's cookie already.
    const [headers, status] = [new Headers(), statusOf(error)];
    const { reference, reply } = await report(options, { ...event, headers }, error, status);
    if (reply) return { response: finish(reply, headers) };
    return { response: finish(refusal(status, reference), headers), reference };
  }
}

async function dispatch<Context>(
  options: Options<Context>,
  { request, context, headers }: Omit<HandlerEvent<Context>, "entityId">,
  otherPathsLogIn: boolean,
): Promise<Response | undefined> {
  const given = options.serviceProvider;
  const sp = typeof given === "function" ? await given(request, context) : given;
  if (sp === undefined) return undefined;
  const [site, url] = [siteOf(sp), new URL(request.url)];
  const route = site.routes.get(url.pathname);
  if (route === undefined && !otherPathsLogIn) return undefined;
  const consumer = consumerFor(site, request);
  const event = { request, context, headers, entityId: site.settings.entityId };
  const cookies = new PendingCookies(options.secrets, event.entityId, consumer, request, headers);
  const visit = { options, event, url, sp, site, consumer, cookies };
  if (route === undefined) {
    if (request.method === "GET") return startLogin(visit);
    // A new login in answer to a misdirected Response would go round in circles.
    throw new SealwaxError({ code: "destination", message: `${quoted(url.pathname)} is no ACS or logout URL of ours` });
  }
  if (route === "logout" && options.onLogout === undefined) return undefined;
  const [methods, step] = stepOf<Context>(route, options.postSoap !== undefined);
  return methods.includes(request.method) ? step(visit) : respond(405, null, { allow: methods.join(", ") });
}

type Step<Context> = [methods: string[], step: (visit: Visit<Context>) => Response | Promise<Response>];

function stepOf<Context>(route: Route, takesArtifacts: boolean): Step<Context> {
  const steps: Record<Route, Step<Context>> = {
    login: [["GET"], startLogin],
    acs: [takesArtifacts ? ["GET", "POST"] : ["POST"], takeLogin],
    logout: [["POST"], startLogout],
    slo: [["GET", "POST"], takeLogout],
    metadata: [["GET", "HEAD"], metadata],
  };
  return steps[route];
}

function metadata<Context>({ options, sp, site }: Visit<Context>): Response {
  const origins = options.discoveryUrl === undefined ? [] : new Set(site.consumers.map(({ origin }) => origin));
  const discoveryReturnUrls = Array.from(origins, (origin) => origin + site.loginPath);
  const xml = sp.metadata({ discoveryReturnUrls, ...options.metadataOptions });
  return respond(200, xml, { "content-type": "application/samlmetadata+xml" });
}
