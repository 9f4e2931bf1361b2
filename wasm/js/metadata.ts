// Reading metadata in chunks, so that the module holds only the entities that are kept.

import { type Entities, MetadataReader, Trust } from "#glue";
import { bytes, fields, flag, isA, list, mismatch, misuse, name, now, optional } from "./arguments.js";
import { SealwaxError } from "./error.js";
import { allows, fill, keyData, limits } from "./input.js";
import { call, Owner } from "./runtime.js";
import type { Allow, KeyData, Limits, TimeOptions, Xml } from "./types.js";

/** Whole XML, a `Response`'s body, or anything else that yields bytes, such as a stream of Node's. */
export type MetadataInput = Xml | ReadableStream<Uint8Array> | AsyncIterable<Uint8Array>;

export type LoadMetadataOptions = TimeOptions & {
  /** The entities to keep. By default all. */
  entityIds?: readonly string[];
  allow?: readonly Allow[];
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

const CHUNK_BYTES = 1 << 16;
const BYTE_ORDER_MARK = Uint8Array.of(0xef, 0xbb, 0xbf);

const loadOptions = fields({
  certificates: optional(list(keyData, 1)),
  unsigned: flag,
  entityIds: optional(list(name, 1)),
  allow: allows,
  limits,
  now,
});

export interface Reading {
  certificates: Uint8Array[] | undefined;
  entityIds: string[] | undefined;
  allow: string[];
  limits: Uint32Array;
  now: number;
}

const loaded = new WeakMap<object, Owner<Entities>>();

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

/** The entities behind a result of `loadMetadata`, if `value` is one. */
export function entitiesOf(value: unknown): Owner<Entities> | undefined {
  return loaded.get(value as object);
}

export function readWhole(xml: unknown, reading: Reading): Owner<Entities> {
  const data = bytes(xml, "metadata");
  const reader = start(reading);
  try {
    // The mark outranks a declared encoding, which no longer applies to a string.
    if (typeof xml === "string" && !xml.startsWith("\uFEFF")) push(reader, BYTE_ORDER_MARK);
    push(reader, data);
    return finish(reader);
  } finally {
    reader.free();
  }
}

async function readChunks(input: unknown, reading: Reading): Promise<Owner<Entities>> {
  const reader = start(reading);
  try {
    for await (const chunk of chunksOf(input)) {
      if (!isA("Uint8Array", chunk)) throw mismatch("a chunk of metadata", "a Uint8Array", chunk);
      push(reader, bytes(chunk, "a chunk of metadata"));
    }
    return finish(reader);
  } catch (cause) {
    if (cause instanceof SealwaxError) throw cause;
    throw new SealwaxError({ code: "external", message: "the metadata cannot be read to its end" }, { cause });
  } finally {
    reader.free();
  }
}

/** Not every browser can iterate a ReadableStream. */
async function* chunksOf(input: unknown): AsyncIterable<unknown> {
  if (isA("ReadableStream", input)) {
    const reader = (input as ReadableStream<unknown>).getReader();
    try {
      for (let next = await reader.read(); !next.done; next = await reader.read()) yield next.value;
    } finally {
      reader.cancel().catch(() => undefined);
    }
  } else if (Symbol.asyncIterator in Object(input)) {
    yield* input as AsyncIterable<unknown>;
  } else {
    throw mismatch("metadata", "a string, a Uint8Array, a ReadableStream or an async iterable", input);
  }
}

function start({ certificates, entityIds, allow, limits, now }: Reading): Owner<MetadataReader> {
  const create = (): MetadataReader =>
    call((lend) => new MetadataReader(fill(lend(new Trust()), certificates ?? [], allow), entityIds, limits, now));
  return new Owner(create, () => undefined);
}

function push(reader: Owner<MetadataReader>, data: Uint8Array): void {
  for (let at = 0; at < data.length; at += CHUNK_BYTES) {
    call(() => reader.handle.push(data.subarray(at, at + CHUNK_BYTES)));
  }
}

function finish(reader: Owner<MetadataReader>): Owner<Entities> {
  return new Owner(
    () => reader.handle.finish(),
    () => undefined,
  );
}
