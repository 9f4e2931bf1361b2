// The table in docs/node-saml.md: what node-saml accepts with its defaults, and we refuse.

import assert from "node:assert/strict";
import { test } from "node:test";
import { SAML } from "@node-saml/node-saml";
import { serviceProvider } from "./application.js";
import { LOGOUT_URL, logoutMessage } from "./redirect-binding.js";
import { IDP, key, keyPath, native, refuses } from "./support.js";
import { loginForm, URLS } from "./visitor.js";

const request = { id: "_request1", identityProvider: IDP, expiresAt: new Date(Date.now() + 600_000) };
const bare = loginForm({ format: "xml", sign: "response", "request-id": request.id }).replace(
  /<ds:Signature .*<\/ds:Signature>/s,
  "",
);

/** @type {(xml: string, options?: string[]) => string} */
function signed(xml, [signer = "idp", ...options] = []) {
  const sign = ["sign", "-", `--key=${keyPath(`${signer}.key`)}`, ...options];
  return btoa(native(sign, native([...sign, "--signed=/*/saml:Assertion"], xml)));
}

const certificates = [key("idp.crt"), key("rsa1024.crt")];
const theirs = new SAML({ issuer: URLS.entityId, callbackUrl: URLS.acsUrl, idpCert: certificates });
const ours = () => serviceProvider({ logoutUrl: LOGOUT_URL, identityProviders: [{ entityId: IDP, certificates }] });

/** @type {[name: string, code: string, xml: string, options?: string[]][]} */
const CASES = [
  ["no request", "in-response-to", bare.replaceAll(' InResponseTo="_request1"', "")],
  ["another request", "in-response-to", bare.replaceAll("_request1", "_request2")],
  ["another Destination", "destination", bare.replace(/Destination="[^"]*/, "$&2")],
  ["another Recipient", "destination", bare.replace(/Recipient="[^"]*/, "$&2")],
  ["another Issuer", "issuer", bare.replaceAll(IDP, `${IDP}2`)],
  ["no bearer", "profile", bare.replace("cm:bearer", "cm:holder-of-key")],
  ["no AuthnStatement", "profile", bare.replace(/<saml:AuthnStatement.*<\/saml:AuthnStatement>/, "")],
  ["an unknown element", "schema", bare.replace("</saml:Subject>", "$&<saml:Unknown/>")],
  ["SHA-1", "weak-algorithm", bare, ["idp", "--algorithm=rsa-sha1", "--allow=sha1"]],
  ["RSA-1024", "weak-algorithm", bare, ["rsa1024", "--allow=rsa-1024"]],
];

for (const [name, code, xml, options] of CASES) {
  test(`a Response with ${name}`, async () => {
    const base64 = signed(xml, options);
    assert.equal((await theirs.validatePostResponseAsync({ SAMLResponse: base64 })).profile?.nameID, "alice");
    await refuses(code, () => ours().validateResponse({ base64 }, request));
  });
}

test("a Response for the second time", async () => {
  const [base64, sp] = [signed(bare), ours()];
  assert.equal((await sp.validateResponse({ base64 }, request)).name_id, "alice");
  for (const _ of [1, 2]) assert.ok((await theirs.validatePostResponseAsync({ SAMLResponse: base64 })).profile);
  await refuses("replay", () => sp.validateResponse({ base64 }, request));
});

test("a LogoutRequest without a signature", async () => {
  const query = logoutMessage("Request", "", "<s:NameID>alice</s:NameID>", new Date()).query.split("&")[0] ?? "";
  assert.ok((await theirs.validateRedirectAsync(Object.fromEntries(new URLSearchParams(query)), query)).loggedOut);
  await refuses("unsigned", () => ours().validateLogoutRequest({ query }));
});
