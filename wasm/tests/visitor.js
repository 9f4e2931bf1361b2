// A browser's cookies and an identity provider's answers, for tests of the handler.

import assert from "node:assert/strict";
import { IDP, issue, keyPath, native } from "./support.js";

export const ORIGIN = "https://sp.example.org";
export const URLS = { entityId: `${ORIGIN}/saml/metadata`, acsUrl: `${ORIGIN}/saml/acs` };
export const SECRET = "a secret that is only for these tests";
export const SSO_URL = "https://idp.example.net/sso";
export const IDP_METADATA = native([
  "metadata",
  "idp",
  `--idp-entity-id=${IDP}`,
  `--sso-url=${SSO_URL}`,
  `--signing-cert=${keyPath("idp.crt")}`,
]);

/** The form of an unsolicited login, at the current time.
 * @type {(options?: Record<string, string | undefined>, request?: string) => string} */
export function loginForm(options = {}, request = undefined) {
  const ours = { "sp-entity-id": URLS.entityId, "acs-url": URLS.acsUrl };
  return issue({ ...ours, "request-id": undefined, now: undefined, format: "form", ...options }, request);
}

/** The form that answers a redirect to the provider.
 * @type {(redirect: Response | string, options?: Record<string, string | undefined>) => string} */
export function answer(redirect, options = {}) {
  const url = typeof redirect === "string" ? redirect : (redirect.headers.get("location") ?? "");
  assert.ok(url.startsWith(`${SSO_URL}?`), url);
  return loginForm({ request: "-", "sso-url": SSO_URL, ...options }, url.replace(/&SigAlg=.*/, ""));
}

export class Visitor {
  /** @param {(path: string, init: RequestInit) => Promise<Response>} send */
  constructor(send, cookies = new Map()) {
    this.send = send;
    /** @type {Map<string, string>} */
    this.cookies = cookies;
  }

  copy() {
    return new Visitor(this.send, new Map(this.cookies));
  }

  /** @type {(path: string, headers?: Record<string, string>) => Promise<Response>} */
  get = (path, headers = {}) => this.#request(path, {}, headers);

  /** @type {(path: string, body?: string, headers?: Record<string, string>) => Promise<Response>} */
  post = (path, body = "", headers = {}) =>
    this.#request(path, { method: "POST", body }, { "content-type": "application/x-www-form-urlencoded", ...headers });

  /** @type {(path: string, init: RequestInit, headers: Record<string, string>) => Promise<Response>} */
  async #request(path, init, headers) {
    const cookie = Array.from(this.cookies, (pair) => pair.join("=")).join("; ");
    const response = await this.send(path, { ...init, headers: { cookie, ...headers } });
    for (const line of response.headers.getSetCookie()) {
      const [, name = "", value = ""] = /^([^=]*)=([^;]*)/.exec(line) ?? [];
      if (line.includes("Max-Age=0")) this.cookies.delete(name);
      else this.cookies.set(name, value);
    }
    return response;
  }
}
