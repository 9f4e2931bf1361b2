/** Why something was refused. Match on this; the wording of messages may change. */
export type ErrorCode =
  | "encoding"
  | "malformed-xml"
  | "limit"
  | "schema"
  | "unsigned"
  | "unsupported-algorithm"
  | "weak-algorithm"
  | "reference"
  | "untrusted-signature"
  | "digest-mismatch"
  | "decryption"
  | "status"
  | "issuer"
  | "audience"
  | "destination"
  | "in-response-to"
  | "not-yet-valid"
  | "expired"
  | "replay"
  | "profile"
  | "store"
  | "config"
  | "external"
  | "forbidden";

/** The peer's own report of a failure. Unless it is signed, anyone could have written it. */
export interface FailureStatus {
  codes: string[];
  message: string | null;
  signed: boolean;
}

/** A refusal as data. */
export interface Refusal {
  code: ErrorCode;
  message: string;
  line: number | null;
  column: number | null;
  status: FailureStatus | null;
}

/** Every error of this package. Its message may quote unverified input, so escape it in HTML. */
export class SealwaxError extends Error {
  override readonly name = "SealwaxError";
  readonly code: ErrorCode;
  readonly line: number | null;
  readonly column: number | null;
  /** With the code `status`. */
  readonly status: FailureStatus | null;

  constructor(refusal: Pick<Refusal, "code" | "message"> & Partial<Refusal>, options?: { cause?: unknown }) {
    super(refusal.message, options);
    this.code = refusal.code;
    this.line = refusal.line ?? null;
    this.column = refusal.column ?? null;
    this.status = refusal.status ?? null;
  }
}
