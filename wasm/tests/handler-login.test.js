import assert from "node:assert/strict";
import { createHmac } from "node:crypto";
import { test } from "node:test";
import { SealwaxError } from "#sealwax";
import { application, serviceProvider } from "./application.js";
import { IDP, key, refuses, wrong } from "./support.js";
import { answer, IDP_METADATA, loginForm, ORIGIN, SECRET, SSO_URL, URLS } from "./visitor.js";

const OTHER = "https://other.example.net/metadata";
const PENDING_V1 = `v=1&for=login&id=_request1&peer=${encodeURIComponent(IDP)}&expires=2026-01-01T00%3A10%3A00Z&end=1`;
const ssoEndpoints = /** @type {const} */ ([{ binding: "redirect", url: SSO_URL }]);
const twoProviders = () =>
  serviceProvider({
    identityProviders: [
      { metadata: IDP_METADATA, allowUnsolicited: true },
      { entityId: OTHER, certificates: [key("other.crt")], ssoEndpoints },
    ],
  });

test("each tab's login ends where it began, once, and only in its browser", async () => {
  const { visitor, outcome, logins } = application();
  const alice = visitor();
  const started = await alice.get("/saml/login?return_to=/a");
  assert.match(
    started.headers.get("set-cookie") ?? "",
    /^__Host-.*; Path=\/; Max-Age=900; HttpOnly; Secure; SameSite=None$/,
  );
  assert.equal(started.headers.get("cache-control"), "no-store");
  const [first, second] = [answer(started), answer(await alice.get("/saml/login?return_to=/b"))];
  const [thief, stranger] = [alice.copy(), visitor()];
  await stranger.get("/saml/login");
  assert.equal(await outcome(stranger.post("/saml/acs", first)), "400 in-response-to");
  assert.equal(await outcome(alice.post("/saml/acs", `${second}&RelayState=/c`)), "303 /b");
  assert.equal(await outcome(alice.post("/saml/acs", first)), "303 /a");
  assert.equal(await outcome(thief.post("/saml/acs", first)), "400 replay");
  assert.equal(await outcome(thief.post("/saml/acs", answer(started))), "400 replay");
  assert.deepEqual([logins.map((login) => login.name_id), alice.cookies.size], [["alice", "alice"], 0]);
});

test("a cookie counts only as it was signed, and under any of the secrets", async () => {
  const { visitor, outcome } = application();
  const alice = visitor();
  const form = answer(await alice.get("/saml/login"));
  const [name, value] = [...alice.cookies][0] ?? assert.fail();
  const changed = [value.replace("1.W", "1.X"), value.replace("1.", "2."), value.slice(0, -2), "1.%.%", ""];
  for (const cookie of [
    ...changed.map((text) => [name, text]),
    [name.slice("__Host-".length), value],
    [`a=b,${name}`, value],
    [`\u00a0${name}`, value],
  ]) {
    assert.equal(
      await outcome(visitor(ORIGIN, new Map(wrong([cookie]))).post("/saml/acs", form)),
      "400 in-response-to",
    );
  }
  const next = "n".repeat(32);
  for (const [secret, expected] of /** @type {const} */ ([
    [next, "400 in-response-to"],
    [[next, SECRET], "303 /"],
  ])) {
    const rotated = application({ secret });
    assert.equal(
      await rotated.outcome(rotated.visitor(ORIGIN, new Map(alice.cookies)).post("/saml/acs", form)),
      expected,
    );
  }
});

test("a cookie of version 1 opens, until its request ends", async (context) => {
  const name = "__Host-sealwax-request_request1";
  const payload = Buffer.from(JSON.stringify([PENDING_V1, "/kept"])).toString("base64url");
  const signed = JSON.stringify(["sealwax-request", 1, URLS.entityId, URLS.acsUrl, name, payload]);
  const cookie = `1.${payload}.${createHmac("sha256", SECRET).update(signed).digest("base64url")}`;
  for (const [now, expected] of [
    ["2026-01-01T00:01:00Z", "303 /kept"],
    ["2026-01-01T00:12:00Z", "400 expired"],
  ]) {
    const clock = context.mock.method(Date, "now", () => Date.parse(now ?? ""));
    const { visitor, outcome } = application();
    const form = loginForm({ "request-id": "_request1", now });
    assert.equal(await outcome(visitor(ORIGIN, new Map([[name, cookie]])).post("/saml/acs", form)), expected);
    clock.mock.restore();
  }
});

test("abandoned logins never outgrow a header, and no other site can embed one", async () => {
  const { visitor, outcome } = application();
  const alice = visitor();
  for (let count = 0; count < 60; count++) await alice.get(`/saml/login?return_to=/${"a".repeat(count * 30)}`);
  const form = answer(await alice.get("/saml/login"));
  assert.ok([...alice.cookies].flat().join("").length <= 6000);
  const embedded = { "sec-fetch-dest": "image", "sec-fetch-site": "cross-site" };
  assert.equal(await outcome(alice.get("/saml/login", embedded)), "403 forbidden");
  assert.equal(await outcome(alice.post("/saml/acs", form)), "303 /");
});

test("a return URL that is not allowed leads home", async () => {
  const sp = serviceProvider({}, { allowUnsolicited: true });
  const { visitor, outcome } = application({
    serviceProvider: sp,
    home: "/home",
    returnOrigins: ["https://a.example"],
  });
  const bad = ["//b.example", "/\\b.example", "https://a.example@b.example", "/\r\nx: y", "javascript:1", "/é", ""];
  for (const url of [...bad, `/${"a".repeat(2048)}`, "https://a.example/x"]) {
    const [alice, encoded] = [visitor(), encodeURIComponent(url)];
    const expected = `303 ${url.endsWith("/x") ? url : "/home"}`;
    assert.equal(
      await outcome(alice.post("/saml/acs", answer(await alice.get(`/saml/login?return_to=${encoded}`)))),
      expected,
    );
    if (url.length < 80)
      assert.equal(await outcome(alice.post("/saml/acs", `${loginForm()}&RelayState=${encoded}`)), expected);
  }
});

test("an unsolicited login needs its opt-in, and passes by no demand", async () => {
  const plain = application();
  assert.equal(await plain.outcome(plain.visitor().post("/saml/acs", loginForm())), "400 in-response-to");
  for (const [loginOptions, expected] of /** @type {const} */ ([
    [{}, "303 /"],
    [{ forceAuthn: true }, "400 in-response-to"],
    [{ authnContextClasses: ["urn:mfa"] }, "400 in-response-to"],
    [{ subject: { value: "bob" } }, "400 in-response-to"],
    [{ identityProvider: OTHER }, "400 issuer"],
  ])) {
    const { visitor, outcome } = application({ serviceProvider: twoProviders(), loginOptions: () => loginOptions });
    assert.equal(await outcome(visitor().post("/saml/acs", loginForm())), expected);
  }
});

test("a login names its provider, or a discovery service does", async () => {
  const { visitor, outcome } = application({ serviceProvider: twoProviders() });
  const alice = visitor();
  for (const query of ["", "?provider=nobody"])
    assert.equal(await outcome(alice.get(`/saml/login${query}`)), "400 issuer");
  const started = await alice.get(`/saml/login?provider=${OTHER}&login_hint=a%26b`);
  assert.equal(new URL(started.headers.get("location") ?? "").searchParams.get("login_hint"), "a&b");
  assert.equal(await outcome(alice.post("/saml/acs", answer(started))), "400 untrusted-signature");

  const found = application({ serviceProvider: twoProviders(), discoveryUrl: "https://ds.example.net/" });
  const bob = found.visitor();
  const asked = new URL((await bob.get("/saml/login?return_to=/a")).headers.get("location") ?? "");
  const back = (asked.searchParams.get("return") ?? "").slice(ORIGIN.length);
  assert.deepEqual([asked.host, asked.searchParams.get("entityID")], ["ds.example.net", URLS.entityId]);
  assert.equal(await found.outcome(bob.get(back)), "400 issuer");
  assert.equal(await found.outcome(bob.post("/saml/acs", answer(await bob.get(`${back}&entityID=${IDP}`)))), "303 /a");
  assert.match(await (await bob.get("/saml/metadata")).text(), /DiscoveryResponse[^>]*\/saml\/login"/);
});

test("the application is told which service provider took the login", async () => {
  const { visitor } = application({ onLogin: (_, { entityId }) => new Response(entityId) });
  const alice = visitor();
  assert.equal(await (await alice.post("/saml/acs", answer(await alice.get("/saml/login")))).text(), URLS.entityId);
});

test("a request counts only at its own tenant and host", async () => {
  const second = { entityId: "https://b.example.org/", acsUrl: "https://b.example.org/saml/acs" };
  const tenants = new Map([
    ["sp.example.org", serviceProvider()],
    ["b.example.org", serviceProvider(second)],
  ]);
  const hosts = serviceProvider({ acsUrl: [URLS.acsUrl, second.acsUrl] });
  for (const [chosen, audience] of /** @type {const} */ ([
    [(/** @type {Request} */ request) => tenants.get(new URL(request.url).host), second.entityId],
    [hosts, URLS.entityId],
  ])) {
    const { visitor, outcome } = application({ serviceProvider: chosen });
    const alice = visitor("https://b.example.org");
    const form = answer(await alice.get("/saml/login"), { "sp-entity-id": audience, "acs-url": second.acsUrl });
    assert.equal(await outcome(visitor(ORIGIN, alice.cookies).post("/saml/acs", form)), "400 in-response-to");
    assert.equal(await outcome(alice.post("/saml/acs", form)), "303 /");
    assert.equal((await visitor("https://c.example.org").get("/saml/metadata")).status, chosen === hosts ? 200 : 404);
  }
});

test("over http there is a plain cookie too", async () => {
  const acsUrl = "http://localhost:3000/saml/acs";
  const { visitor, outcome } = application({ serviceProvider: serviceProvider({ acsUrl }) });
  const alice = visitor("http://localhost:3000");
  const form = answer(await alice.get("/saml/login"), { "acs-url": acsUrl });
  for (const name of alice.cookies.keys()) if (name.startsWith("__Host-")) alice.cookies.delete(name);
  assert.equal(await outcome(alice.post("/saml/acs", form)), "303 /");
});

test("a body is read only up to the limit, and other requests get their status", async () => {
  const { saml, visitor, outcome } = application({ bodyLimit: 1000 });
  const body = new ReadableStream({ pull: (stream) => stream.enqueue(new Uint8Array(100)) });
  assert.equal(
    await outcome(saml(new Request(URLS.acsUrl, wrong({ method: "POST", body, duplex: "half" })))),
    "413 limit",
  );
  assert.equal(await outcome(visitor().post("/saml/acs")), "400 encoding");
  assert.equal(await outcome(visitor().get("/saml/acs")), "405");
  for (const path of ["/saml/other", "/saml/logout"]) assert.equal(await outcome(visitor().post(path)), "404");
});

test("the application may answer a login itself, or refuse it", async () => {
  const { visitor, outcome } = application({
    onLogin({ name_id }, { headers, returnTo }) {
      headers.append("set-cookie", `session=${name_id}`);
      if (name_id === "bob") throw new SealwaxError({ code: "forbidden", message: "bob has left" });
      return name_id === "carol" ? wrong(false) : Response.redirect(`${ORIGIN}/welcome${returnTo}`);
    },
  });
  for (const [name, expected] of [
    ["alice", `302 ${ORIGIN}/welcome/`],
    ["bob", "403 forbidden"],
    ["carol", "500 config"],
  ]) {
    const user = visitor();
    assert.equal(
      await outcome(user.post("/saml/acs", answer(await user.get("/saml/login"), { "name-id": name }))),
      expected,
    );
    assert.equal(user.cookies.has("session"), name === "alice");
  }
});

test("a store's fault fails the login, and the page gives no reason", async () => {
  const replayStore = { insert: () => Promise.reject(new Error("down")) };
  const { visitor, outcome } = application({ serviceProvider: serviceProvider({ replayStore }) });
  const alice = visitor();
  const answered = alice.post("/saml/acs", answer(await alice.get("/saml/login")));
  assert.equal(await outcome(answered), "503 store");
  assert.match(await (await answered).text(), /^Login is unavailable\. [\w ,.]* reference [\da-f]{12}\.\n$/);
});

test("wrong options are refused when the handler is made", async () => {
  for (const options of [
    { secret: "short" },
    { secret: [] },
    { onLogin: undefined },
    { serviceProvider: {} },
    { serviceProvider: serviceProvider({ acsUrl: `${ORIGIN}/saml/login` }) },
    { home: "//a.example" },
    { returnOrigins: ["https://a.example/path"] },
    { loginOptions: { relayState: "/" } },
    { discoveryUrl: "javascript:1" },
    { onlogout() {} },
  ]) {
    await refuses("config", () => application(wrong(options)));
  }
});
