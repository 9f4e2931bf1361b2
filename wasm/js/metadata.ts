// Loading metadata once, for any number of providers.

import { fields, flag, integer, list, misuse, name, now, optional } from "./arguments.js";
import { allows, keyData, limitsUpTo } from "./input.js";
import { loaded, readChunks, readWhole } from "./metadata-reader.js";
import { call } from "./runtime.js";
import type { Algorithm, Allow, KeyData, Limits, TimeOptions, Xml } from "./types.js";

/** Whole XML, a `Response`'s body, or anything else that yields bytes, such as a stream of Node's. */
export type MetadataInput = Xml | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

export type LoadMetadataOptions = TimeOptions & {
  /** The entities to keep. By default all. */
  entityIds?: readonly string[];
  allow?: readonly Allow[];
  ban?: readonly Algorithm[];
  /** How long after its `validUntil` it is still read. By default 60. */
  clockSkewSeconds?: number;
  /** `bytes` is 512 MiB by default. */
  limits?: Limits;
} & (
    | {
        /** One of these must have signed it. */
        certificates: readonly KeyData[];
      }
    | {
        /** Trusts it as it is, for how you got it. */
        unsigned: true;
      }
  );

const loadOptions = fields({
  certificates: optional(list(keyData, 1)),
  unsigned: flag,
  entityIds: optional(list(name, 1)),
  allow: allows,
  ban: list(name),
  clockSkewSeconds: optional(integer(0, 2 ** 31)),
  limits: limitsUpTo(512 << 20),
  now,
});

/** What `loadMetadata` kept. Give it to any number of identity providers as their `metadata`. */
export interface LoadedMetadata {
  /** The entity IDs of the identity providers in it. */
  readonly identityProviders: readonly string[];
  /** Releases memory before the garbage collector does. Providers that were made from it stay. */
  free(): void;
}

/** Reads metadata of any size as it arrives. Nothing of signed metadata is kept unless all of it verifies. */
export async function loadMetadata(input: MetadataInput, options: LoadMetadataOptions): Promise<LoadedMetadata> {
  const reading = loadOptions(options, "options");
  if (reading.unsigned === (reading.certificates !== undefined)) {
    throw misuse("loadMetadata needs either certificates, or unsigned: true");
  }
  const isWhole = typeof input === "string" || ArrayBuffer.isView(input);
  const entities = isWhole ? readWhole(input, reading) : await readChunks(input, reading);
  const identityProviders = Object.freeze(call(() => entities.handle.identity_providers()));
  const metadata = Object.freeze({ identityProviders, free: () => entities.free() });
  loaded.set(metadata, entities);
  return metadata;
}
