import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { MemoryReplayStore, ServiceProvider } from "#sealwax";
import { LOGOUT_URL, logoutMessage, received } from "./redirect-binding.js";
import {
  AT,
  emptyFolder,
  IDP,
  inRepository,
  issue,
  key,
  keyPath,
  lockedKey,
  native,
  REQUEST,
  refuses,
  SP,
  wrong,
} from "./support.js";

/** @import { IdentityProvider, ProviderPolicy, SealwaxError, ServiceProviderOptions } from "#sealwax" */

const SSO_URL = "https://idp.example.org/sso";
const signingKey = { key: key("sp.key"), certificate: key("sp.crt") };
const decryptionKeys = [{ key: key("sp-encryption.key"), certificate: key("sp-encryption.crt") }];
const response = { xml: issue({ sign: "assertion", "session-index": "_s" }) };

/** @type {IdentityProvider} */
const pinned = {
  entityId: IDP,
  certificates: [key("idp.crt")],
  ssoEndpoints: [{ binding: "post", url: SSO_URL }],
  logoutEndpoints: [{ binding: "redirect", url: "https://idp.example.org/logout" }],
};

/** @type {(options?: Partial<ServiceProviderOptions>) => ServiceProvider} */
const provider = (options) =>
  new ServiceProvider({ ...SP, identityProviders: [pinned], replayStore: new MemoryReplayStore(), ...options });

/** @type {(...options: string[]) => string} */
const idpMetadata = (...options) =>
  native([
    "metadata",
    "idp",
    `--idp-entity-id=${IDP}`,
    `--sso-url=${SSO_URL}`,
    `--signing-cert=${keyPath("idp.crt")}`,
    ...options,
  ]);

test("a whole login: metadata both ways, a signed request and an encrypted response", async (context) => {
  const sp = provider({
    identityProviders: [{ metadata: idpMetadata(), requireEncryption: true }],
    signingKey,
    decryptionKeys,
  });
  const file = join(emptyFolder(context), "sp.xml");
  writeFileSync(file, sp.metadata({ sign: true }));
  const { method, url, pending, request_id } = sp.requestLogin({ relayState: "/home?a=b&c", ...AT });
  assert.ok(method === "GET" && url.startsWith(`${SSO_URL}?SAMLRequest=`));
  assert.notEqual(sp.requestLogin().request_id, request_id);

  const byMetadata = { "sp-metadata": file, "sp-entity-id": undefined, "acs-url": undefined, "request-id": undefined };
  const options = { request: "-", "sso-url": SSO_URL, "encrypt-to": keyPath("sp-encryption.crt"), format: "form" };
  const form = issue({ ...byMetadata, ...options, now: AT.now.toISOString() }, url);
  assert.equal(sp.peek({ form }).unverified_in_response_to, request_id);
  assert.equal(sp.peek({ form }).unverified_relay_state, "/home?a=b&c");
  const login = await sp.validateResponse({ form }, pending, AT);
  assert.deepEqual([login.name_id, login.encrypted, login.request_id], ["alice", true, request_id]);
  await refuses("replay", () => sp.validateResponse({ form }, pending, AT));
  await refuses("decryption", () => provider().validateResponse({ form }, pending, AT));
});

test("a key may be PKCS#12 or encrypted PKCS#8, with its password", async () => {
  const pfx = readFileSync(inRepository("tests/dsig/fixtures/p256.aes.pfx"));
  const metadata = provider({ signingKey: { key: pfx, password: "example" } }).metadata({ sign: true });
  assert.ok(metadata.includes(key("p256.crt").split("\n")[1] ?? "?"));
  await refuses("config", () => provider({ signingKey: { key: pfx } }), /PKCS#12.*needs a password/);
  await refuses("config", () => provider({ signingKey: { key: pfx, password: "other" } }), /password is wrong/);
  await refuses("config", () => provider({ signingKey: { key: pfx, password: wrong(1) } }), /expected a string/);

  const locked = { key: lockedKey("sp-encryption.key", "pä"), password: "pä" };
  const xml = issue({ "encrypt-to": keyPath("sp-encryption.crt") });
  assert.ok((await provider({ decryptionKeys: [locked] }).validateResponse({ xml }, REQUEST, AT)).encrypted);
});

test("a request carries its demands, and the answer must meet them", async () => {
  const sp = provider();
  const request = sp.requestLogin({
    forceAuthn: true,
    passive: true,
    nameIdFormat: "urn:f",
    authnContextClasses: ["urn:mfa"],
    ...AT,
  });
  assert.ok(request.method === "POST" && request.html.includes(SSO_URL));
  assert.match(atob(request.fields.SAMLRequest ?? ""), /(?=.*ForceAuthn="true")(?=.*IsPassive="true").*urn:f.*urn:mfa/);
  const xml = issue({ "request-id": request.request_id, now: AT.now.toISOString() });
  await refuses("profile", () => sp.validateResponse({ xml }, request.pending, AT), /urn:mfa/);
});

test("each policy of a provider is enforced", async () => {
  /** @type {(policy: ProviderPolicy) => ServiceProvider} */
  const under = (policy) => provider({ identityProviders: [{ ...pinned, ...policy }] });
  const late = { now: new Date("2026-01-01T00:05:30Z") };
  await refuses("unsigned", () => under({ requireSigned: "both" }).validateResponse(response, REQUEST, AT));
  await refuses("profile", () => under({ requireEncryption: true }).validateResponse(response, REQUEST, AT));
  await refuses("expired", () => under({ clockSkewSeconds: 0 }).validateResponse(response, REQUEST, late));
  await refuses("expired", () => under({ maxAssertionAgeSeconds: 60 }).validateResponse(response, REQUEST, late));
  assert.equal((await under({}).validateResponse(response, REQUEST, late)).name_id, "alice");
  const early = { now: new Date("2020-01-01T00:00:00Z") };
  const checkingDates = under({ enforceCertificateDates: true });
  await refuses("not-yet-valid", () => checkingDates.validateResponse(response, REQUEST, early), /certificate/);
  const base64 = issue({ "request-id": undefined, format: "base64" });
  await refuses("in-response-to", () => under({}).validateUnsolicitedResponse({ base64 }, AT));
  assert.equal((await under({ allowUnsolicited: true }).validateUnsolicitedResponse({ base64 }, AT)).request_id, null);
});

test("metadata must be signed if a certificate is given for it", async () => {
  const metadataCertificates = [key("other.crt")];
  const signed = native(["sign", "-", "--key", keyPath("other.key")], idpMetadata());
  assert.equal(
    provider({ identityProviders: [{ metadata: signed, metadataCertificates }] }).requestLogin().method,
    "GET",
  );
  await refuses("unsigned", () => provider({ identityProviders: [{ metadata: idpMetadata(), metadataCertificates }] }));
});

test("a failure status comes with its codes", async () => {
  const xml = issue({ "name-id": undefined, status: "Responder" });
  const status = { codes: ["urn:oasis:names:tc:SAML:2.0:status:Responder"], message: null, signed: true };
  await assert.rejects(provider().validateResponse({ xml }, REQUEST, AT), { code: "status", status });
});

test("of concurrent presentations to an asynchronous store, one wins", async () => {
  const memory = new MemoryReplayStore();
  const sp = provider({
    replayStore: { insert: (entry) => new Promise(setImmediate).then(() => memory.insert(entry)) },
  });
  const logins = [1, 2, 3].map(() => sp.validateResponse(response, REQUEST, AT));
  const outcomes = logins.map((login) =>
    login.then(
      ({ name_id }) => name_id,
      (/** @type {SealwaxError} */ { code }) => code,
    ),
  );
  assert.deepEqual(await Promise.all(outcomes), ["alice", "replay", "replay"]);
});

test("an entry lasts as long as its message could be accepted", async () => {
  /** @type {string[]} */
  const ends = [];
  const sp = provider({ replayStore: { insert: ({ expiresAt }) => ends.push(expiresAt.toISOString()) > 0 } });
  await sp.validateResponse(response, REQUEST, AT);
  assert.equal(ends[0], "2026-01-01T00:06:00.000Z");
  assert.equal(ends.length, 2);
});

test("a store that fails, or answers anything but a boolean, lets no one in", async () => {
  const answers = [undefined, null, 1, "OK", {}, Object(true)].map((answer) => async () => answer);
  for (const insert of [...answers, () => Promise.reject(new Error("down")), () => assert.fail("down")]) {
    await refuses("store", () =>
      provider({ replayStore: { insert: wrong(insert) } }).validateResponse(response, REQUEST, AT),
    );
  }
});

test("a full memory store drops only what has expired", () => {
  const store = new MemoryReplayStore({ capacity: 1 });
  /** @type {(key: string, time: number) => boolean} */
  const insert = (key, time) => store.insert({ key, checkedAt: new Date(time), expiresAt: new Date(time + 10) });
  assert.deepEqual([insert("a", 0), insert("a", 9)], [true, false]);
  assert.throws(() => insert("b", 9), /full/);
  assert.equal(insert("b", 10), true);
  assert.throws(() => insert("a", 0), /expired/);
});

test("a store that answers after the message has expired proves nothing", async () => {
  const insert = () => new Promise((resolve) => setTimeout(resolve, 20, true));
  const now = new Date("2026-01-01T00:05:59.999Z");
  await refuses(
    "expired",
    () => provider({ replayStore: { insert } }).validateResponse(response, REQUEST, { now }),
    /store/,
  );
});

test("logout that we start", async () => {
  const sp = provider({ signingKey, logoutUrl: LOGOUT_URL });
  const login = await sp.validateResponse(response, REQUEST, AT);
  const { url, pending, request_id } = sp.requestLogout(login, AT);
  assert.match(received(url), />alice<.*>_s</);
  const status = '<Status><StatusCode Value="urn:oasis:names:tc:SAML:2.0:status:Success"/></Status>';
  const answer = logoutMessage("Response", `InResponseTo="${request_id}"`, status);
  assert.equal((await sp.validateLogoutResponse(answer, pending, AT)).issuer, IDP);
  await refuses("replay", () => sp.validateLogoutResponse(answer, pending, AT));
  await refuses("config", () => provider().requestLogout(login, AT), /signing key/);
});

test("logout that the provider starts", async () => {
  const sp = provider({ signingKey, logoutUrl: LOGOUT_URL });
  const login = await sp.validateResponse(response, REQUEST, AT);
  const message = logoutMessage("Request", "", "<s:NameID>alice</s:NameID><SessionIndex>_s</SessionIndex>");
  assert.equal(sp.peek(message).is_logout_request, true);
  await refuses("unsigned", () => sp.validateLogoutRequest({ query: message.query.split("&")[0] ?? "" }, AT));
  const request = await sp.validateLogoutRequest(message, AT);
  assert.deepEqual([request.ends(login), request.ends({ ...login, session_index: "_other" })], [true, false]);
  assert.match(received(request.respond(AT).url), /InResponseTo="_logout".*status:Success/);
  assert.match(received(request.respond({ failed: true }).url), /status:Responder/);
  await refuses("replay", () => sp.validateLogoutRequest(message, AT));
});

const aliceLeaves = () => logoutMessage("Request", "", "<s:NameID>alice</s:NameID>");

test("a logout works when the store stalls, and again when it is retried", async () => {
  const [memory, stalled] = [new MemoryReplayStore(), new Error("stalled")];
  /** @type {import("#sealwax").ReplayStore} */
  const replayStore = { insert: (entry) => (memory.insert(entry) ? new Promise(() => {}) : false) };
  const stalling = () => provider({ signingKey, logoutUrl: LOGOUT_URL, replayStore });
  const login = await provider().validateResponse(response, REQUEST, AT);
  assert.equal((await stalling().validateLogoutRequest(aliceLeaves(), AT)).ends(login), true);

  const failed = await stalling().answerLogoutRequest(aliceLeaves(), () => Promise.reject(stalled), AT);
  assert.equal(failed.error, stalled);
  assert.match(received(failed.url), /status:Responder/);
  /** @type {boolean[]} */
  const seen = [];
  const later = { ...login, issue_instant: "2026-01-01T00:01:01Z" };
  const retried = await stalling().answerLogoutRequest(
    aliceLeaves(),
    (request) => seen.push(request.repeat, request.ends(login), request.ends(later)),
    AT,
  );
  assert.deepEqual([retried.error, seen], [null, [true, true, false]]);
  assert.match(received(retried.url), /status:Success/);
});

test("a stale logout is answered with a failure, and a forged one is not answered", async () => {
  const [sp, now] = [provider({ signingKey, logoutUrl: LOGOUT_URL }), new Date("2026-01-01T01:00:00Z")];
  const stale = await sp.answerLogoutRequest(aliceLeaves(), () => assert.fail("obeyed"), { now });
  await refuses("expired", () => Promise.reject(stale.error));
  assert.match(received(stale.url), /InResponseTo="_logout".*status:Requester/);
  const unsigned = { query: aliceLeaves().query.split("&")[0] ?? "" };
  await refuses("unsigned", () => sp.answerLogoutRequest(unsigned, () => assert.fail("obeyed"), AT));
});

test("a logout ends a session by any of its indexes, and spares one without a name", async () => {
  const sp = provider({ signingKey, logoutUrl: LOGOUT_URL });
  const { session_indexes, ...login } = await sp.validateResponse(response, REQUEST, AT);
  const message = logoutMessage("Request", "", "<s:NameID>alice</s:NameID><SessionIndex>_t</SessionIndex>");
  const request = await sp.validateLogoutRequest(message, AT);
  const both = { ...login, session_indexes: [...session_indexes, "_t"] };
  const authn_statements = login.authn_statements.flatMap((first) => [first, { ...first, session_index: "_t" }]);
  const nameless = { ...both, name_id_details: null };
  assert.deepEqual([login, both, { ...login, authn_statements }, nameless].map(request.ends), [
    false,
    true,
    true,
    false,
  ]);
  assert.match(received(sp.requestLogout(both, AT).url), />_s<.*>_t</);
  await refuses("config", () => sp.requestLogout(nameless, AT), /no NameID/);
});

test("a provider's demands hold for an unsolicited login", async () => {
  const unsolicited = { xml: issue({ "request-id": undefined }) };
  /** @type {(policy: import("#sealwax").ProviderPolicy, now?: Date) => Promise<import("#sealwax").Login>} */
  const logIn = (policy, now = AT.now) =>
    provider({
      identityProviders: [{ entityId: IDP, certificates: [key("idp.crt")], allowUnsolicited: true, ...policy }],
    }).validateUnsolicitedResponse(unsolicited, { now });
  const requireAuthnClasses = ["urn:oasis:names:tc:SAML:2.0:ac:classes:unspecified"];
  assert.equal((await logIn({ requireAuthnClasses, requireFreshAuthentication: true })).name_id, "alice");
  await refuses("profile", () => logIn({ requireAuthnClasses: ["urn:example:mfa"] }));
  await refuses("profile", () => logIn({ requireFreshAuthentication: true }, new Date("2026-01-01T00:03:00Z")));
});

test("metadata can be required to end, and soon", async () => {
  const own = ["metadata", "idp", `--idp-entity-id=${IDP}`, "--sso-url=https://idp.example.org/sso"];
  const endless = native([...own, `--signing-cert=${keyPath("idp.crt")}`]);
  const metadata = endless.replace(" entityID=", ' validUntil="2026-01-01T01:01:00Z" entityID=');
  /** @type {(settings: import("#sealwax").IdentityProvider) => unknown} */
  const load = (settings) => provider({ identityProviders: [settings], ...AT });
  load({ metadata, requireValidUntil: true });
  load({ metadata, maxValiditySeconds: 3600 });
  await refuses("profile", () => load({ metadata, maxValiditySeconds: 3599 }));
  await refuses("profile", () => load({ metadata: endless, requireValidUntil: true }));
});

test("several ACS URLs, a remapped profile, and providers that no login can start with", async () => {
  const alias = "https://alias.example.com/acs";
  const identityProviders = [{ ...pinned, profileNames: { groups: ["team"] } }];
  const sp = provider({ acsUrl: [SP.acsUrl, alias], identityProviders });
  assert.ok(sp.metadata().includes(alias));
  const sent = sp.requestLogin({ acsUrl: alias });
  assert.ok(sent.method === "POST" && atob(sent.fields.SAMLRequest ?? "").includes(alias));
  const xml = issue({ "acs-url": alias, attribute: "team=red" });
  assert.deepEqual((await sp.validateResponse({ xml }, REQUEST, AT)).profile.groups, ["red"]);
  await refuses("destination", () => provider().validateResponse({ xml }, REQUEST, AT));

  assert.deepEqual(sp.loginProblems(), []);
  const [problem] = provider({ identityProviders: [{ ...pinned, ssoEndpoints: [] }] }).loginProblems();
  assert.equal(problem?.code, "config");
});
