// The provider's side of the Redirect binding, by Node's own cryptography.

import assert from "node:assert/strict";
import { sign, verify } from "node:crypto";
import { deflateRawSync, inflateRawSync } from "node:zlib";
import { AT, IDP, key } from "./support.js";

export const LOGOUT_URL = "https://sp.example.org/slo";

/** @type {(kind: "Request" | "Response", attributes: string, content: string, now?: Date) => {query: string}} */
export function logoutMessage(kind, attributes, content, now = AT.now) {
  const xml = `<Logout${kind} xmlns="urn:oasis:names:tc:SAML:2.0:protocol" xmlns:s="urn:oasis:names:tc:SAML:2.0:assertion"
    ID="_logout" Version="2.0" IssueInstant="${now.toISOString()}" Destination="${LOGOUT_URL}" ${attributes}
    ><s:Issuer>${IDP}</s:Issuer>${content}</Logout${kind}>`;
  const SigAlg = "http://www.w3.org/2001/04/xmldsig-more#rsa-sha256";
  const signed = new URLSearchParams({ [`SAML${kind}`]: deflateRawSync(xml).toString("base64"), SigAlg }).toString();
  const signature = sign("sha256", Buffer.from(signed), key("idp.key")).toString("base64");
  return { query: `${signed}&Signature=${encodeURIComponent(signature)}` };
}

/** Checks our signature on a URL, and returns its XML.
 * @type {(url: string) => string} */
export function received(url) {
  const { search, searchParams } = new URL(url);
  const signature = Buffer.from(searchParams.get("Signature") ?? "", "base64");
  assert.ok(verify("sha256", Buffer.from(search.slice(1, search.indexOf("&Signature="))), key("sp.crt"), signature));
  return inflateRawSync(Buffer.from([...searchParams.values()][0] ?? "", "base64")).toString();
}
