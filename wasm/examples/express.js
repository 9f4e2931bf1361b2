import express from "express";
import session from "express-session";
import { expressMiddleware, MemoryReplayStore, ServiceProvider } from "sealwax";
import { loginOf, remember } from "./logins.js";

const { ORIGIN, PORT, IDP_METADATA: metadata = "", SECRET: secret = "" } = process.env;
const urls = { entityId: `${ORIGIN}/saml/metadata`, acsUrl: `${ORIGIN}/saml/acs` };
const sp = new ServiceProvider({ ...urls, identityProviders: [{ metadata }], replayStore: new MemoryReplayStore() });

/** @type {import("sealwax").OnLogin<express.Request>} */
async function onLogin(login, { context: req }) {
  await new Promise((done, fail) => req.session.regenerate((error) => (error ? fail(error) : done(null))));
  req.session.login = remember(login);
}

const app = express();
app.use(session({ secret, resave: false, saveUninitialized: false, cookie: { secure: "auto", maxAge: 3600_000 } }));
app.use(expressMiddleware({ serviceProvider: sp, secret, onLogin }));
app.get("/", ({ session: s }, res) => (loginOf(s.login) ? res.json(loginOf(s.login)) : res.redirect("/saml/login")));
app.listen(Number(PORT), "127.0.0.1");
