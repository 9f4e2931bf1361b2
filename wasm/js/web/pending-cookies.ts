// Pending requests, each in a signed cookie of its own, so that tabs do not disturb each other.
//
// Version 1 of a value is `1.PAYLOAD.MAC`, in base64url. The payload is the JSON `[pending, returnTo]`, and the MAC
// is HMAC-SHA-256 of the JSON `["sealwax-request", 1, entityId, acsUrl, cookie name, PAYLOAD]`.

import { misuse } from "../arguments.js";
import type { SentRequest } from "../service-provider-types.js";
import type { Consumer } from "./site.js";

const PLAIN = "sealwax-request";
/** The prefix keeps a sibling host or a plain-http response from planting the cookie. */
const SECURE = `__Host-${PLAIN}`;
const OURS = /^(__Host-)?sealwax-request[\w-]+$/;
/** RFC 6265 6.1. */
const LONGEST_COOKIE = 4096;
/** Proxies commonly refuse a header line of 8 KiB, and the application has cookies too. */
const MOST_BYTES = 6000;
/** So that a late answer is refused as late. */
const GRACE_SECONDS = 300;

export interface Pending {
  id: string;
  pending: string;
  returnTo: string;
}

export class PendingCookies {
  readonly #secrets: [string, ...string[]];
  readonly #audience: [string, string];
  readonly #prefixes: string[];
  /** Oldest first (RFC 6265 5.4). */
  readonly #received: [name: string, value: string][];
  readonly #headers: Headers;

  /** `headers` are the response's. */
  constructor(secrets: [string, ...string[]], entityId: string, at: Consumer, request: Request, headers: Headers) {
    this.#secrets = secrets;
    this.#audience = [entityId, at.acsUrl];
    // Over http, some browsers take a Secure cookie from localhost, and all send a plain one within a site.
    this.#prefixes = at.origin.startsWith("https:") ? [SECURE] : [SECURE, PLAIN];
    // Looser parsing would let a sibling host's cookie pass for a `__Host-` one, after a comma or a no-break space.
    this.#received = (request.headers.get("cookie") ?? "")
      .split(";")
      .map((pair) => pair.replace(/^ +/, "").split("=", 2))
      .flatMap(([name = "", value = ""]): [string, string][] => (OURS.test(name) ? [[name, value]] : []));
    this.#headers = headers;
  }

  /** Keeps the first of the `returnUrls` that fits. */
  async keep({ request_id, pending }: SentRequest, returnUrls: string[], lifetimeSeconds: number): Promise<void> {
    const payload = returnUrls
      .map((returnTo) => encode(new TextEncoder().encode(JSON.stringify([pending, returnTo]))))
      .find((payload) => SECURE.length + request_id.length + payload.length + 50 <= LONGEST_COOKIE);
    if (payload === undefined) throw misuse("the pending request is too long for a cookie");
    let bytes = 0;
    for (const name of this.#prefixes.map((prefix) => prefix + request_id)) {
      const mac = await crypto.subtle.sign("HMAC", await hmacKey(this.#secrets[0]), this.#signed(name, payload));
      const value = `1.${payload}.${encode(new Uint8Array(mac))}`;
      this.#set(name, value, lifetimeSeconds + GRACE_SECONDS);
      bytes += name.length + value.length;
    }
    for (const [name, value] of [...this.#received].reverse()) {
      bytes += name.length + value.length;
      if (bytes > MOST_BYTES) this.#set(name, "", 0);
    }
  }

  /** `id` is unverified, and only chooses among this browser's own requests. */
  async find(id: string | null): Promise<Pending | undefined> {
    if (id === null) return undefined;
    for (const [name, value] of this.#received) {
      const [, payload, mac] = /^1\.([\w-]+)\.([\w-]{43})$/.exec(value) ?? [];
      if (!payload || !mac || !this.#prefixes.some((prefix) => prefix + id === name)) continue;
      for (const secret of this.#secrets) {
        if (await crypto.subtle.verify("HMAC", await hmacKey(secret), decode(mac), this.#signed(name, payload))) {
          const [pending, returnTo] = JSON.parse(new TextDecoder().decode(decode(payload))) as [string, string];
          return { id, pending, returnTo };
        }
      }
    }
    return undefined;
  }

  remove({ id }: Pending): void {
    for (const prefix of this.#prefixes) this.#set(prefix + id, "", 0);
  }

  /** So that a login that was under way does not undo a logout. */
  removeAll(): void {
    for (const [name] of this.#received.splice(0)) this.#set(name, "", 0);
  }

  #signed(name: string, payload: string): Uint8Array<ArrayBuffer> {
    return new TextEncoder().encode(JSON.stringify([PLAIN, 1, ...this.#audience, name, payload]));
  }

  #set(name: string, value: string, seconds: number): void {
    const crossSite = name.startsWith(SECURE) ? "; Secure; SameSite=None" : "";
    this.#headers.append("set-cookie", `${name}=${value}; Path=/; Max-Age=${seconds}; HttpOnly${crossSite}`);
  }
}

function hmacKey(secret: string): Promise<CryptoKey> {
  const algorithm = { name: "HMAC", hash: "SHA-256" };
  return crypto.subtle.importKey("raw", new TextEncoder().encode(secret), algorithm, false, ["sign", "verify"]);
}

function encode(bytes: Uint8Array): string {
  const binary = Array.from(bytes, (byte) => String.fromCharCode(byte)).join("");
  return btoa(binary).replaceAll("+", "-").replaceAll("/", "_").replaceAll("=", "");
}

function decode(text: string): Uint8Array<ArrayBuffer> {
  return Uint8Array.from(atob(text.replaceAll("-", "+").replaceAll("_", "/")), (letter) => letter.charCodeAt(0));
}
