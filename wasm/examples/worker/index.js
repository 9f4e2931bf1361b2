import { env } from "cloudflare:workers";
import { createHandler, init, ServiceProvider } from "sealwax";
import module from "sealwax/full.wasm";
import { Replay, replayStore } from "./replay.js";
import { startSession, userOf } from "./sessions.js";

await init(module);
const urls = { entityId: `${env.ORIGIN}/saml/metadata`, acsUrl: `${env.ORIGIN}/saml/acs` };
/** @type {ServiceProvider | undefined} Made at the first request, since the clock stands at 1970 until then. */
let sp;
const make = () => new ServiceProvider({ ...urls, identityProviders: [{ metadata: env.IDP_METADATA }], replayStore });
const saml = createHandler({ serviceProvider: () => (sp ??= make()), secret: env.SECRET, onLogin: startSession });

async function home(/** @type {Request} */ request) {
  const user = await userOf(request);
  return user ? Response.json(user) : Response.redirect(`${env.ORIGIN}/saml/login`);
}

export { Replay };
export default { fetch: (/** @type {Request} */ r) => (new URL(r.url).pathname === "/" ? home(r) : saml(r)) };
