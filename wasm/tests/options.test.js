// The forms that a message may have, and the options of requests and of our metadata.

import assert from "node:assert/strict";
import { test } from "node:test";
import { serviceProvider } from "./application.js";
import { received } from "./redirect-binding.js";
import { key, native, refuses, wrong } from "./support.js";
import { loginForm, URLS } from "./visitor.js";

test("a parsed form counts as the raw one does", async () => {
  const fields = new URLSearchParams(loginForm({ "relay-state": "a b&é" }));
  const [object, data] = [Object.fromEntries(fields), new FormData()];
  for (const [name, value] of fields) data.append(name, value);
  data.append("file", new Blob(["x"]));
  for (const form of [fields, data, object, Object.assign(Object.create(null), object, { a: { b: "c" } })]) {
    const sp = serviceProvider({}, { allowUnsolicited: true });
    assert.equal(sp.peek({ form }).unverified_relay_state, "a b&é");
    assert.equal((await sp.validateUnsolicitedResponse({ form })).name_id, "alice");
  }
  const sp = serviceProvider();
  await refuses("encoding", () => sp.peek({ form: { SAMLResponse: [object.SAMLResponse, object.SAMLResponse] } }));
  await refuses("encoding", () => sp.peek({ form: {} }));
  for (const form of [null, 7, 1n, Symbol(), () => 0, [null], new Date(), new Uint16Array(1), new Map()]) {
    await refuses("config", () => sp.peek({ form: wrong(form) }));
  }
  await refuses("config", () => sp.peek({ query: wrong(object) }), /raw string/);
});

test("a request carries parameters, a subject, scoping and extensions", async () => {
  const sp = serviceProvider({ signingKey: { key: key("sp.key") } });
  const { url, pending, request_id } = sp.requestLogin({
    subject: { value: "bob" },
    allowCreate: false,
    scoping: { providers: ["urn:inner"], proxyCount: 0, requesters: ["urn:asker"] },
    extensions: ['<x:Hint xmlns:x="urn:x"/>'],
  });
  assert.match(received(url), /x:Hint.*>bob<.*AllowCreate="false".*ProxyCount="0".*urn:inner.*urn:asker/);
  await refuses("profile", () => sp.validateResponse({ form: loginForm({ "request-id": request_id }) }, pending));
  const hinted = sp.requestLogin({ parameters: { login_hint: "a+b@example.com&x" } });
  assert.equal(new URL(hinted.url).searchParams.get("login_hint"), "a+b@example.com&x");
  await refuses("config", () => sp.requestLogin({ parameters: { SigAlg: "none" } }));
  await refuses("config", () => sp.requestLogin({ parameters: wrong({ login_hint: 7 }) }));
});

test("our metadata has the details that the command writes", () => {
  const written = serviceProvider().metadata({
    details: {
      language: "de",
      displayName: "A & B",
      description: "Books",
      logos: [{ url: "https://a.example/logo", width: 80, height: 60 }],
      informationUrl: "https://a.example/about",
      privacyUrl: "https://a.example/privacy",
      errorUrl: "https://a.example/help",
      organization: { name: "Org", url: "https://a.example/" },
      contacts: [{ kind: "security", email: "csirt@a.example" }],
      entityAttributes: [{ name: "urn:category", values: ["urn:one"] }],
      registrationAuthority: "urn:federation",
      requestedAttributes: [{ name: "urn:needed", required: true }, { name: "urn:wanted" }],
      declareAlgorithms: { ban: ["sha384"] },
    },
  });
  const flags = `--sp-entity-id=${URLS.entityId} --acs-url=${URLS.acsUrl} --language=de --description=Books
    --logo=80x60=https://a.example/logo --information-url=https://a.example/about --privacy-url=https://a.example/privacy
    --error-url=https://a.example/help --organization=Org --organization-url=https://a.example/
    --contact=security=csirt@a.example --entity-attribute=urn:category=urn:one --registration-authority=urn:federation
    --require-attribute=urn:needed --request-attribute=urn:wanted --declare-algorithms --ban=sha384`;
  assert.equal(written.trim(), native(["metadata", "sp", "--display-name=A & B", ...flags.split(/\s+/)]).trim());
});
