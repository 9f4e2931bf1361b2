import { serve } from "@hono/node-server";
import { Hono } from "hono";
import { createHandler, MemoryReplayStore, ServiceProvider } from "sealwax";
import { startSession, userOf } from "./sessions.js";

const { ORIGIN, PORT, IDP_METADATA: metadata = "", SECRET: secret = "" } = process.env;
const urls = { entityId: `${ORIGIN}/saml/metadata`, acsUrl: `${ORIGIN}/saml/acs` };
const sp = new ServiceProvider({ ...urls, identityProviders: [{ metadata }], replayStore: new MemoryReplayStore() });
const saml = createHandler({ serviceProvider: sp, secret, onLogin: startSession });

const app = new Hono();
app.all("/saml/*", (c) => saml(c.req.raw));
app.get("/", (c) => (userOf(c.req.raw) ? c.json(userOf(c.req.raw)) : c.redirect("/saml/login")));
serve({ fetch: app.fetch, port: Number(PORT), hostname: "127.0.0.1" });
