import { createHandler, MemoryReplayStore, ServiceProvider } from "sealwax";
import { startSession, userOf } from "./sessions.js";

const { ORIGIN, IDP_METADATA: metadata = "", SECRET: secret = "" } = process.env;
const urls = { entityId: `${ORIGIN}/saml/metadata`, acsUrl: `${ORIGIN}/saml/acs` };
const sp = new ServiceProvider({ ...urls, identityProviders: [{ metadata }], replayStore: new MemoryReplayStore() });
const saml = createHandler({ serviceProvider: sp, secret, onLogin: startSession });

export default {
  hostname: "127.0.0.1",
  fetch(/** @type {Request} */ request) {
    if (new URL(request.url).pathname !== "/") return saml(request);
    return userOf(request) ? Response.json(userOf(request)) : Response.redirect(`${ORIGIN}/saml/login`);
  },
};
