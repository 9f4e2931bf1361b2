import assert from "node:assert/strict";
import { test } from "node:test";
import { explain, loadMetadata, MemoryReplayStore, ServiceProvider, Verifier } from "#sealwax";
import { AT, IDP, issue, key, keyPath, native, REQUEST, refuses, SP, wrong } from "./support.js";

/** @import { Login, ProviderPolicy } from "#sealwax" */

const metadata = native([
  "metadata",
  "idp",
  `--idp-entity-id=${IDP}`,
  "--sso-url=https://idp.example.org/sso",
  `--signing-cert=${keyPath("idp.crt")}`,
  "--scope=example.org",
  "--valid-until=2026-01-01T00:00:30Z",
]);

/** @type {(policy: ProviderPolicy, xml: string) => Promise<Login>} */
const logIn = (policy, xml) =>
  new ServiceProvider({
    ...SP,
    ...AT,
    identityProviders: [{ metadata, ...policy }],
    decryptionKeys: [{ key: key("sp-encryption.key") }],
    replayStore: new MemoryReplayStore(),
  }).validateResponse({ xml }, REQUEST, AT);

test("a value outside the provider's scopes is left out and reported", async () => {
  const [own, foreign] = ["a@example.org", "a@other.edu"].map((value) => issue({ attribute: `subject-id=${value}` }));
  assert.ok(own && foreign);
  assert.deepEqual((await logIn({ checkScopes: true }, own)).attributes["subject-id"], ["a@example.org"]);
  const login = await logIn({ checkScopes: true }, foreign);
  assert.deepEqual([login.attributes["subject-id"], login.out_of_scope[0]?.name], [undefined, "subject-id"]);
  for (const policy of [{}, { scopes: ["other.edu"] }])
    assert.deepEqual((await logIn(policy, foreign)).out_of_scope, []);
});

test("a login tells its cipher, and any algorithm can be banned", async () => {
  const xml = issue({ "encrypt-to": keyPath("sp-encryption.crt"), cipher: "aes128-cbc" });
  assert.equal((await logIn({}, xml)).cipher, "aes128-cbc");
  await refuses("weak-algorithm", () => logIn({ ban: ["aes128-cbc"] }, xml));
  await refuses("config", () => logIn({ ban: [wrong("rot13")] }, xml));
  const certificates = [key("idp.crt")];
  await refuses("weak-algorithm", () => new Verifier({ certificates, ban: ["sha256"] }).verify(xml));
  assert.match(JSON.stringify(explain(xml, { certificates, ban: ["sha256"], ...AT })), /sha256 is banned/);
});

test("metadata ends a clock skew after its validUntil", async () => {
  await refuses("expired", () => logIn({ clockSkewSeconds: 30 }, issue()));
  await refuses("expired", () => loadMetadata(metadata, { unsigned: true, clockSkewSeconds: 30, ...AT }));
});
