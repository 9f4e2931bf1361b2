// What the adapters add to the handler, in real Express and Passport.

import assert from "node:assert/strict";
import { once } from "node:events";
import { test } from "node:test";
import express from "express";
import { Passport } from "passport";
import { expressMiddleware, MemoryReplayStore, PassportStrategy, ServiceProvider } from "sealwax";
import { refuses, wrong } from "../../tests/support.js";
import { answer, IDP_METADATA, SECRET, URLS, Visitor } from "../../tests/visitor.js";

/** @type {string[]} */
const codes = [];
const options = {
  serviceProvider: new ServiceProvider({
    ...URLS,
    identityProviders: [{ metadata: IDP_METADATA }],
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
  const passport = new Passport().use(new PassportStrategy(options, ({ name_id }) => name_id === "alice" && name_id));
  const authenticate = passport.authenticate("saml", { session: false, failureRedirect: "/failed" });
  const visitor = await visit(
    context,
    express().use(authenticate, (req, res) => res.json([req.user, req.authInfo])),
  );
  const logIn = async (/** @type {string} */ name) =>
    visitor.post("/saml/acs", answer(await visitor.get("/sign-in?return_to=/a"), { "name-id": name }));
  assert.deepEqual(await (await logIn("alice")).json(), ["alice", { returnTo: "/a" }]);
  assert.deepEqual([(await logIn("bob")).headers.get("location"), codes.pop()], ["/failed", "forbidden"]);
  const withDone = (/** @type {unknown} */ _a, /** @type {unknown} */ _b, /** @type {unknown} */ _done) => {};
  await refuses("config", () => new PassportStrategy(options, wrong(withDone)), /done/);
});
