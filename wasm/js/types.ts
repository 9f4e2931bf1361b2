// Options are in camel case. Results have the fields of the command's JSON, and times in them are ISO 8601 text.

/** Text, or bytes in UTF-8, UTF-16, ISO-8859-1 or windows-1252. */
export type Xml = string | Uint8Array;

/** PEM, which may be a bundle, DER, or base64. Certificates may be PKCS#7, and a private key PKCS#12. */
export type KeyData = string | Uint8Array;

/** Something that is refused unless it is allowed for one peer. */
export type Allow =
  | "sha1"
  | "rsa-1024"
  | "cbc-unsigned"
  | "no-authn-statement"
  | "unsigned-logout-response"
  | "no-bearer-expiry"
  | "stray-in-response-to";

type Digest = "sha1" | "sha256" | "sha384" | "sha512";

/** Something that can be banned. A digest stands for the signatures that use it too. */
export type Algorithm =
  | Digest
  | `${"rsa" | "rsa-pss" | "ecdsa"}-${Digest}`
  | `aes${128 | 192 | 256}-${"gcm" | "cbc"}`
  | "rsa-oaep-mgf1p"
  | "rsa-oaep";

/** Bounds on untrusted input. */
export interface Limits {
  /** By default 4 MiB, and at most 128 MiB. A provider's `metadata` may always have 512 MiB. */
  bytes?: number;
  depth?: number;
  attributes?: number;
  namespaces?: number;
  namespaceBytes?: number;
  references?: number;
  outputFactor?: number;
  /** In metadata: one tag, comment or entity. By default 10 MiB. */
  tokenBytes?: number;
}

export interface Certificate {
  subject: string;
  /** SHA-256. */
  fingerprint: string;
  not_before: string;
  not_after: string;
}

/** Which trusted key made a signature. */
export interface SignatureDetails {
  algorithm: string;
  key: string;
  key_index: number;
  certificate: Certificate | null;
}

export interface TimeOptions {
  /** By default the current time. */
  now?: Date;
}

/** The `.wasm` file: a `WebAssembly.Module`, as edge runtimes hand it over, or bytes, a `Response` or a URL. */
export type ModuleSource = object | string;
