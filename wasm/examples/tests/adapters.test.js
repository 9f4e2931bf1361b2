// What the adapters add to the handler, in real Express and Passport.

import assert from "node:assert/strict";
import { once } from "node:events";
import { get } from "node:http";
import { test } from "node:test";
import express from "express";
import session from "express-session";
import { Passport } from "passport";
import { expressMiddleware, MemoryReplayStore, PassportStrategy, ServiceProvider } from "sealwax";
import { LOGOUT_URL, logoutMessage, received } from "../../tests/redirect-binding.js";
import { key, refuses, wrong } from "../../tests/support.js";
import { answer, IDP_METADATA, SECRET, URLS, Visitor } from "../../tests/visitor.js";
import { forget, loginOf, onProviderLogout, remember } from "../logins.js";

/** @type {string[]} */
const codes = [];
const options = {
  serviceProvider: new ServiceProvider({
    ...URLS,
    logoutUrl: LOGOUT_URL,
    signingKey: { key: key("sp.key") },
    identityProviders: [
      { metadata: IDP_METADATA, logoutEndpoints: [{ binding: "redirect", url: "https://idp.example.net/slo" }] },
    ],
    replayStore: new MemoryReplayStore(),
  }),
  secret: SECRET,
  bodyLimit: 20_000,
  onError: (/** @type {{ code: string }} */ { code }) => void codes.push(code),
};

/** @type {(context: import("node:test").TestContext, app: express.Express) => Promise<Visitor>} */
async function visit(context, app) {
  const server = app.listen(0, "127.0.0.1");
  await once(server, "listening");
  context.after(() => server.close().closeAllConnections());
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  return new Visitor((path, init) => fetch(`http://127.0.0.1:${port}${path}`, { ...init, redirect: "manual" }));
}

const parsers = {
  "no parser": express.json(),
  "a flat form": express.urlencoded(),
  "a nested form": express.urlencoded({ extended: true }),
  bytes: express.raw({ type: "*/*" }),
  text: express.text({ type: "*/*" }),
};

for (const [name, parser] of Object.entries(parsers)) {
  test(`the middleware takes a login after ${name}, mounted under a prefix`, async (context) => {
    const saml = expressMiddleware({ ...options, onLogin: (login) => Response.json(login.name_id) });
    const alice = await visit(context, express().use(parser).use("/saml", saml));
    const form = answer(await alice.get("/saml/login"));
    assert.deepEqual([(await alice.post("/saml/acs", `${form}&${form}`)).status, codes.pop()], [400, "encoding"]);
    assert.deepEqual([(await alice.post("/saml/acs", "a".repeat(30_000))).status, codes.pop()], [413, "limit"]);
    assert.equal(await (await alice.post("/saml/acs", `${form}&a[b]=c`)).json(), "alice");
  });
}

test("other routes keep their bodies, earlier cookies stay, and exceptions reach Express", async (context) => {
  const app = express().use((_, res, next) => res.cookie("theme", "dark") && next());
  app.use(expressMiddleware({ ...options, onLogin: () => Promise.reject(new Error("no database")) }));
  app.post("/echo", express.text({ type: "*/*" }), (req, res) => res.send(req.body));
  /** @type {express.ErrorRequestHandler} */
  const onError = (error, _req, res, _next) => res.status(500).send(error.message);
  const alice = await visit(context, app.use(onError));
  assert.equal(await (await alice.post("/echo", "a=b")).text(), "a=b");
  const started = await alice.get("/saml/login");
  assert.equal(started.headers.getSetCookie().length, 2);
  assert.equal(await (await alice.post("/saml/acs", answer(started))).text(), "no database");
});

test("the strategy starts a login on any path, and fails as Passport's do", async (context) => {
  const passport = new Passport().use(
    new PassportStrategy(options, ({ login: { name_id } }) => name_id === "alice" && name_id),
  );
  const authenticate = passport.authenticate("saml", { session: false, failureRedirect: "/failed" });
  const visitor = await visit(
    context,
    express().use(authenticate, (req, res) => res.json([req.user, req.authInfo])),
  );
  const logIn = async (/** @type {string} */ name) =>
    visitor.post("/saml/acs", answer(await visitor.get("/sign-in?return_to=/a"), { "name-id": name }));
  assert.deepEqual(await (await logIn("alice")).json(), ["alice", { returnTo: "/a" }]);
  assert.deepEqual([(await logIn("bob")).headers.get("location"), codes.pop()], ["/failed", "forbidden"]);
  assert.deepEqual(
    [(await visitor.post("/saml/acs/")).headers.get("location"), codes.pop()],
    ["/failed", "destination"],
  );
  const withDone = (/** @type {unknown} */ _a, /** @type {unknown} */ _done) => {};
  await refuses("config", () => new PassportStrategy(options, wrong(withDone)), /done/);
});

test("no failure of a callback, and no ignored option, lets a request through", async (context) => {
  /** @type {express.ErrorRequestHandler} */
  const onError = (error, _req, res, _next) => res.status(500).send(error.code ?? "failed");
  for (const reason of [undefined, null, "route", 0]) {
    const failing = { ...options, serviceProvider: () => Promise.reject(reason) };
    const strategy = new Passport().use(new PassportStrategy(failing, () => "alice")).authenticate("saml");
    for (const guard of [strategy, expressMiddleware({ ...failing, onLogin() {} })]) {
      const visitor = await visit(
        context,
        express()
          .use(guard, (_, res) => res.send("secret"))
          .use(onError),
      );
      assert.equal(await (await visitor.get("/admin")).text(), "failed");
    }
  }
  const passport = new Passport().use(new PassportStrategy(options, () => "alice"));
  const visitor = await visit(
    context,
    express()
      .use(passport.authenticate("saml", wrong({ forceAuthn: true })))
      .use(onError),
  );
  assert.equal(await (await visitor.get("/saml/login")).text(), "config");
});

test("a path that Express reads otherwise is none of ours", async (context) => {
  const server = express()
    .use(expressMiddleware({ ...options, onLogin() {} }))
    .listen(0, "127.0.0.1");
  await once(server, "listening");
  context.after(() => server.close().closeAllConnections());
  const { port } = /** @type {import("node:net").AddressInfo} */ (server.address());
  for (const prefix of ["", "/a/..", "/a/%2e%2E", "/a\\.."]) {
    const [response] = await once(get({ host: "127.0.0.1", port, path: `${prefix}/saml/metadata` }), "response");
    assert.equal(response.resume().statusCode, prefix ? 404 : 200);
  }
});

test("the recipe's logins end from both sides, although the session is saved again", async (context) => {
  const app = express().use(session({ secret: SECRET, resave: true, saveUninitialized: false }));
  /** @type {import("sealwax").HandlerOptions<express.Request>} */
  const saml = {
    ...options,
    onLogin: (login, { context: req }) => void Object.assign(req.session, { login: remember(login) }),
    onLogout: ({ context: req }) => forget(req.session.login),
    onProviderLogout,
  };
  app.use(expressMiddleware(saml)).get("/", (req, res) => res.json(loginOf(req.session.login)?.name_id ?? null));
  const alice = await visit(context, app);
  const { query } = logoutMessage("Request", "", "<s:NameID>alice</s:NameID>", new Date(Date.now() + 10_000));
  for (const [leave, sent] of /** @type {const} */ ([
    [() => alice.post("/saml/logout"), /LogoutRequest.*>alice</],
    [() => alice.get(`/slo?${query}`), /status:Success/],
  ])) {
    await alice.post("/saml/acs", answer(await alice.get("/saml/login")));
    assert.equal(await (await alice.get("/")).json(), "alice");
    assert.match(received((await leave()).headers.get("location") ?? ""), sent);
    assert.equal(await (await alice.get("/")).json(), null);
  }
});
