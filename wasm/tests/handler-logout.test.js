import assert from "node:assert/strict";
import { test } from "node:test";
import { application, serviceProvider } from "./application.js";
import { LOGOUT_URL, logoutMessage, received } from "./redirect-binding.js";
import { key } from "./support.js";
import { answer, ORIGIN } from "./visitor.js";

/** @import { HandlerOptions } from "#sealwax" */

const own = { logoutUrl: LOGOUT_URL, signingKey: { key: key("sp.key"), certificate: key("sp.crt") } };
const logoutEndpoints = /** @type {const} */ ([{ binding: "redirect", url: "https://idp.example.net/slo" }]);
const SUCCESS = '<Status><StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/></Status>';

/** An application whose sessions are its `logins`, of which alice has one. */
async function loggedIn(/** @type {Partial<HandlerOptions>} */ options = {}) {
  const app = application({
    serviceProvider: serviceProvider(own, { logoutEndpoints }),
    onLogout: () => app.logins.pop(),
    onProviderLogout: (logout) => app.logins.splice(0, Infinity, ...app.logins.filter((login) => !logout.ends(login))),
    ...options,
  });
  const alice = app.visitor();
  await alice.post("/saml/acs", answer(await alice.get("/saml/login"), { "session-index": "_s" }));
  assert.equal(app.logins.length, 1);
  return { ...app, alice };
}

/** @type {(response: Response) => string} */
const sent = (response) => received(response.headers.get("location") ?? "");
/** @type {(name: string, now?: Date) => string} */
const leaves = (name, now = new Date()) =>
  `/slo?${logoutMessage("Request", "", `<s:NameID>${name}</s:NameID>`, now).query}`;

test("our logout ends the session first, and its answer counts in that browser alone", async () => {
  const { alice, visitor, outcome, logins } = await loggedIn();
  const request = sent(await alice.post("/saml/logout?return_to=/bye", "", { origin: ORIGIN }));
  assert.match(request, />alice<.*>_s</);
  assert.equal(logins.length, 0);
  const { query } = logoutMessage(
    "Response",
    `InResponseTo="${/ ID="(\w+)"/.exec(request)?.[1]}"`,
    SUCCESS,
    new Date(),
  );
  assert.equal(await outcome(visitor().get(`/slo?${query}`)), "303 / in-response-to");
  assert.equal(await outcome(alice.get(`/slo?${query.split("&")[0]}`)), "303 / unsigned");
  assert.equal(await outcome(alice.get("/slo?SAMLResponse=!")), "303 / encoding");
  assert.equal(await outcome(alice.get(`/slo?${query}`)), "303 /bye");
  assert.equal(alice.cookies.size, 0);
});

test("no other site can log a user out", async () => {
  const { alice, outcome, logins } = await loggedIn();
  for (const headers of [{ origin: "https://a.example" }, { origin: "null" }, { "sec-fetch-site": "same-site" }]) {
    assert.equal(await outcome(alice.post("/saml/logout", "", /** @type {{}} */ (headers))), "403 forbidden");
  }
  assert.deepEqual([await outcome(alice.get("/saml/logout")), logins.length], ["405", 1]);
});

test("where the provider cannot be asked, the session still ends", async () => {
  for (const [sp, expected] of /** @type {const} */ ([
    [serviceProvider(own), "303 /"],
    [serviceProvider({ logoutUrl: LOGOUT_URL }, { logoutEndpoints }), "303 / config"],
  ])) {
    const { alice, outcome, logins } = await loggedIn({ serviceProvider: sp });
    assert.deepEqual([await outcome(alice.post("/saml/logout")), logins.length], [expected, 0]);
  }
});

test("the provider's logout ends the sessions that it names, without any cookie", async () => {
  const { visitor, outcome, logins } = await loggedIn();
  assert.equal(await outcome(visitor().get(leaves("alice").split("&")[0] ?? "")), "400 unsigned");
  assert.match(sent(await visitor().get(leaves("alice", new Date(Date.now() - 3600_000)))), /status:Requester/);
  assert.equal(logins.length, 1);
  assert.match(sent(await visitor().get(leaves("alice"))), /status:Success/);
  assert.equal(logins.length, 0);
});

test("it is never told of a success when no session could end", async () => {
  const failing = [
    [undefined, "config"],
    [() => false, "external"],
    [() => Promise.reject(new Error("down")), "external"],
    [() => Promise.reject(null), "external"],
  ];
  for (const [onProviderLogout, code] of failing) {
    const { visitor, outcome } = await loggedIn(/** @type {{}} */ ({ onProviderLogout }));
    const answered = visitor().get(leaves("alice"));
    assert.match(sent(await answered), /status:Responder/);
    assert.equal((await outcome(answered)).split(" ").pop(), code);
  }
});

test("neither a login under way nor a fault of onError undoes a logout", async (context) => {
  const warn = context.mock.method(console, "warn", () => {});
  const { alice, outcome, logins } = await loggedIn({
    serviceProvider: serviceProvider({ logoutUrl: LOGOUT_URL }, { logoutEndpoints }),
    onError: (_, { status }) => (status === null ? Promise.reject(new Error("no log")) : undefined),
  });
  const held = answer(await alice.get("/saml/login"));
  assert.equal(await outcome(alice.post("/saml/logout")), "303 /");
  assert.deepEqual([await outcome(alice.post("/saml/acs", held)), alice.cookies.size], ["400", 0]);
  assert.deepEqual([logins.length, warn.mock.callCount()], [0, 1]);
});
