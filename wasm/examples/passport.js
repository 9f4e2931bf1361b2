import express from "express";
import session from "express-session";
import passport from "passport";
import { MemoryReplayStore, PassportStrategy, ServiceProvider } from "sealwax";
import { loginOf, remember } from "./logins.js";

const { ORIGIN, PORT, IDP_METADATA: metadata = "", SECRET: secret = "" } = process.env;
const urls = { entityId: `${ORIGIN}/saml/metadata`, acsUrl: `${ORIGIN}/saml/acs` };
const sp = new ServiceProvider({ ...urls, identityProviders: [{ metadata }], replayStore: new MemoryReplayStore() });

passport.use(new PassportStrategy({ serviceProvider: sp, secret }, ({ login }) => remember(login)));
passport.serializeUser((id, done) => done(null, id));
passport.deserializeUser((id, done) => done(null, loginOf(String(id)) ?? false));

const app = express().use(express.urlencoded({ limit: "1mb" }));
app.use(session({ secret, resave: false, saveUninitialized: false, cookie: { secure: "auto", maxAge: 3600_000 } }));
app.use(passport.session());
app.use("/saml", passport.authenticate("saml"), (req, res) => res.redirect(req.authInfo?.returnTo ?? "/"));
app.get("/", (req, res) => (req.user ? res.json(req.user) : res.redirect("/saml/login")));
app.listen(Number(PORT), "127.0.0.1");
