// Types do not bind JavaScript callers: each mistake must be a coded Error, and leave the module working.

import assert from "node:assert/strict";
import { test } from "node:test";
import { canonicalize, explain, MemoryReplayStore, ServiceProvider, Verifier } from "#sealwax";
import { AT, IDP, issue, key, REQUEST, refuses, SP, wrong } from "./support.js";

const certificates = [key("idp.crt")];
const pinned = { entityId: IDP, certificates };
const options = { ...SP, identityProviders: [pinned], replayStore: { insert: () => true } };
const xml = issue();

test("a value of the wrong type is refused wherever it stands", async () => {
  const [sp, verifier] = [new ServiceProvider(options), new Verifier({ certificates })];
  /** @type {((value: never) => unknown)[]} */
  const places = [
    (value) => canonicalize(value),
    (value) => canonicalize(xml, value),
    (value) => explain(value),
    (value) => explain(xml, { metadata: value }),
    (value) => new Verifier(value),
    (value) => new Verifier({ certificates: [value] }),
    (value) => verifier.verify(xml, { signed: value }),
    (value) => new MemoryReplayStore({ capacity: value }),
    (value) => sp.validateResponse(value, REQUEST, AT),
    (value) => sp.validateResponse({ base64: value }, REQUEST, AT),
    // A `pending` of null is a lost one, which has its own code.
    (value) => sp.validateResponse({ xml }, value ?? 0, AT),
    (value) => sp.validateResponse({ xml }, REQUEST, { now: value }),
    (value) => sp.validateLogoutResponse({ xml }, value ?? 0),
    (value) => sp.requestLogin({ parameters: value }),
    (value) => sp.requestLogin({ subject: value }),
    (value) => sp.metadata({ details: value }),
    (value) => sp.requestLogout(value),
    (value) => sp.requestLogin({ relayState: value }),
    (value) => sp.metadata({ sign: value }),
    ...["entityId", "acsUrl", "replayStore", "limits", "logoutUrl", "signingKey", "decryptionKeys"].map(
      (name) => (/** @type {never} */ value) => new ServiceProvider({ ...options, [name]: value }),
    ),
    ...["certificates", "allow", "allowUnsolicited", "requireSigned", "clockSkewSeconds", "ssoEndpoints"].map(
      (name) => (/** @type {never} */ value) =>
        new ServiceProvider({ ...options, identityProviders: [{ ...pinned, [name]: value }] }),
    ),
  ];
  for (const value of [
    null,
    -1,
    1.5,
    Number.NaN,
    1n,
    Symbol(),
    () => 0,
    [null],
    new Date("x"),
    new Uint16Array(1),
    { x: 1 },
  ]) {
    for (const place of places) await refuses("config", () => place(wrong(value)));
  }
  assert.equal((await sp.validateResponse({ xml }, REQUEST, AT)).name_id, "alice");
});

test("an unknown option is an error that names it", async () => {
  const identityProviders = [{ ...pinned, requireEncrypton: true }];
  await refuses(
    "config",
    () => new ServiceProvider({ ...options, identityProviders }),
    /\[0\] has no option "requireEncrypton"/,
  );
  await refuses("config", () => new Verifier({ certificates, allow: [wrong("md5")] }), /md5/);
});

test("nothing that is missing or ambiguous gets a default", async () => {
  const sp = new ServiceProvider({ ...options, identityProviders: [{ ...pinned, allowUnsolicited: true }] });
  for (const pending of [undefined, null, ""]) {
    await refuses("in-response-to", () => sp.validateResponse({ xml }, wrong(pending), AT), /SameSite=None/);
    await refuses("in-response-to", () => sp.validateLogoutResponse({ xml }, wrong(pending), AT), /SameSite=None/);
  }
  await refuses("config", () => sp.validateResponse(wrong({ xml, base64: "" }), REQUEST, AT));
  await refuses("config", () => new ServiceProvider(wrong({ ...options, replayStore: undefined })));
  await refuses("config", () => new Verifier({ certificates: [] }));
  const providers = [
    [pinned, pinned],
    [{ ...pinned, metadata: xml }],
    [{ entityId: IDP }],
    [{ metadata: xml, metadataCertificates: [] }],
  ];
  for (const list of providers)
    await refuses("config", () => new ServiceProvider({ ...options, identityProviders: wrong(list) }));
  await refuses("encoding", () => canonicalize("<a>\uD800</a>"));
});

test("a freed object says so", async () => {
  const verifier = new Verifier({ certificates });
  verifier.free();
  verifier.free();
  await refuses("config", () => verifier.verify(xml), /freed/);
});
