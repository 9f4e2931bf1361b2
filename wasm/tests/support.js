// What the tests share. They need wasm/pkg and the native command, target/debug/sealwax.

import assert from "node:assert/strict";
import { spawnSync } from "node:child_process";
import { createPrivateKey } from "node:crypto";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";

export const IDP = "https://idp.example.org/metadata";
export const SP = { entityId: "https://sp.example.com/metadata", acsUrl: "https://sp.example.com/acs" };
export const AT = { now: new Date("2026-01-01T00:01:00Z") };
export const REQUEST = { id: "_request1", identityProvider: IDP, expiresAt: new Date("2026-01-01T00:10:00Z") };

/** @type {(path: string) => string} */
export const inRepository = (path) => fileURLToPath(new URL(`../../${path}`, import.meta.url));
/** @type {(file: string) => string} */
export const keyPath = (file) => inRepository(`tests/keys/${file}`);
/** @type {(file: string) => string} */
export const key = (file) => readFileSync(keyPath(file), "utf8");

/** The key as encrypted PKCS#8.
 * @type {(file: string, passphrase: string) => string} */
export const lockedKey = (file, passphrase) =>
  createPrivateKey(key(file)).export({ type: "pkcs8", format: "pem", cipher: "aes-256-cbc", passphrase }).toString();

/** Runs the native command, and returns its standard output.
 * @type {(args: string[], input?: string | Uint8Array) => string} */
export function native(args, input = "") {
  const { stdout, stderr, status } = spawnSync(inRepository("target/debug/sealwax"), args, {
    input,
    maxBuffer: 1 << 28,
  });
  assert.ok(status === 0 || status === 1, `sealwax ${args.join(" ")}: ${stderr}`);
  return stdout.toString();
}

/** A signed response from the native command, with these options in place of the usual ones.
 * @type {(options?: Record<string, string | undefined>, request?: string) => string} */
export function issue(options = {}, request = undefined) {
  const all = {
    key: keyPath("idp.key"),
    cert: keyPath("idp.crt"),
    "idp-entity-id": IDP,
    "sp-entity-id": SP.entityId,
    "acs-url": SP.acsUrl,
    "name-id": "alice",
    "request-id": REQUEST.id,
    now: "2026-01-01T00:00:00Z",
    ...options,
  };
  const args = Object.entries(all).flatMap(([name, value]) => (value === undefined ? [] : [`--${name}=${value}`]));
  return native(["saml", "issue", ...args], request).trimEnd();
}

/** Asserts an `Error` with this code, thrown or rejected.
 * @type {(code: string, action: () => unknown, message?: RegExp) => Promise<void>} */
export async function refuses(code, action, message = /./) {
  await assert.rejects(async () => action(), { name: "SealwaxError", code, message });
}

/** @type {(context: import("node:test").TestContext) => string} */
export function emptyFolder(context) {
  const folder = mkdtempSync(join(tmpdir(), "sealwax-"));
  context.after(() => rmSync(folder, { recursive: true }));
  return folder;
}

/** Passes a value of the wrong type, as JavaScript can.
 * @type {(value: unknown) => never} */
export const wrong = (value) => /** @type {never} */ (value);
