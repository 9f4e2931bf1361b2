import { Inquiry, Trust } from "#glue";
import { fields, list, name, names, now, optional, text, unchecked } from "./arguments.js";
import type { Refusal } from "./error.js";
import { allows, documentInput, fill, keyData, limits, metadataInput } from "./input.js";
import { call, parse } from "./runtime.js";
import type { Algorithm, Allow, Certificate, KeyData, Limits, TimeOptions, Xml } from "./types.js";

export interface ExplainOptions extends TimeOptions {
  certificates?: readonly KeyData[];
  /** The identity provider's, trusted as it is. */
  metadata?: Xml;
  allow?: readonly Allow[];
  ban?: readonly Algorithm[];
  /** Ours, to compare with the audience. */
  entityId?: string;
  acsUrl?: string | readonly string[];
  decryptionKeys?: readonly KeyData[];
  /** For those of `decryptionKeys` that are PKCS#12 or encrypted PKCS#8. */
  password?: string;
  limits?: Limits;
}

export interface ExplainedElement {
  depth: number;
  name: string;
  id: string | null;
  label: string | null;
  text: string;
  omitted: number;
  coverage: "verified" | "displaced" | "claimed" | "signature" | "unsigned";
  signature: number | null;
  warning: string | null;
}

export interface ExplainedReference {
  uri: string | null;
  transforms: string[];
  digest_algorithm: string | null;
  claimed_digest: string | null;
  computed_digest: string | null;
  unverified_octets: string | null;
}

export interface ExplainedSignature {
  number: number;
  parent: string;
  diagnosis: "holds" | "weak" | "no-trusted-key" | "wrong-key" | "unknown-key" | "altered" | "reformatted" | "unusable";
  detail: string;
  algorithm: string | null;
  canonicalization: string | null;
  references: ExplainedReference[];
  embedded_certificates: { certificate: Certificate; trusted: boolean }[];
  signer: Certificate | null;
  unverified_signed_info: string | null;
}

export interface ExplainedValue {
  name: string;
  value: string;
  verified: boolean;
}

/** The findings of `sealwax explain --json`, and its report as `text`. */
export interface Explanation {
  accepted: string | null;
  error: Refusal | null;
  form: string;
  root: string;
  relay_state: string | null;
  now: string;
  checks: { name: string; outcome: "passed" | "warning" | "failed" | "skipped"; detail: string }[];
  tree: ExplainedElement[];
  signatures: ExplainedSignature[];
  trusted_certificates: Certificate[];
  claims: (ExplainedValue & { part: "message" | "assertion" | "attribute"; relative_time: string | null })[];
  settings: ExplainedValue[];
  text: string;
}

const explainOptions = fields({
  certificates: list(keyData),
  metadata: unchecked,
  allow: allows,
  ban: list(text),
  entityId: optional(name),
  acsUrl: optional(names),
  decryptionKeys: list(keyData),
  password: optional(text),
  limits,
  now,
});

/**
 * Tells a person why a message is refused. It throws only if the options or the encoding cannot be read.
 * It has no replay check and takes missing settings from the message, so never log anyone in by it.
 */
export function explain(pasted: string | Uint8Array, options?: ExplainOptions): Explanation {
  const { certificates, metadata, allow, ban, entityId, acsUrl, decryptionKeys, password, limits, now } =
    explainOptions(options, "options");
  const json = call((lend) => {
    const inquiry = lend(new Inquiry(fill(lend(new Trust()), certificates, allow, ban), entityId, acsUrl ?? []));
    if (metadata !== undefined) inquiry.set_metadata(lend(metadataInput(metadata, limits)), now);
    for (const key of decryptionKeys) inquiry.add_decryption_key(key, password);
    return inquiry.explain(lend(documentInput(pasted, "the message", limits)), now);
  });
  const [findings, report] = parse<[Omit<Explanation, "text">, string]>(json);
  return { ...findings, text: report };
}
