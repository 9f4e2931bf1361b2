// Reading metadata in chunks, so that the module holds only the entities that are kept.

import { type Entities, MetadataReader, Trust } from "#glue";
import { bytes, isA, mismatch } from "./arguments.js";
import { SealwaxError } from "./error.js";
import { fill } from "./input.js";
import { call, Owner } from "./runtime.js";

const CHUNK_BYTES = 1 << 16;
const BYTE_ORDER_MARK = Uint8Array.of(0xef, 0xbb, 0xbf);

export interface Reading {
  certificates: Uint8Array[] | undefined;
  entityIds: string[] | undefined;
  allow: string[];
  ban: string[];
  clockSkewSeconds: number | undefined;
  limits: Uint32Array;
  now: number;
}

/** The entities behind each result of `loadMetadata`. */
export const loaded = new WeakMap<object, Owner<Entities>>();

export function entitiesOf(value: unknown): Owner<Entities> | undefined {
  return loaded.get(value as object);
}

export function readWhole(xml: unknown, reading: Reading): Owner<Entities> {
  const data = bytes(xml, "metadata");
  // It is in memory already, so a token needs no bound. That limit is the last.
  const limits = reading.limits.map((most, at, all) => most || (at === all.length - 1 ? 2 ** 31 : 0));
  const reader = start({ ...reading, limits });
  try {
    // The mark outranks a declared encoding, which no longer applies to a string.
    if (typeof xml === "string" && !xml.startsWith("\uFEFF")) push(reader, BYTE_ORDER_MARK);
    push(reader, data);
    return finish(reader);
  } finally {
    reader.free();
  }
}

export async function readChunks(input: unknown, reading: Reading): Promise<Owner<Entities>> {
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

function start({ certificates, entityIds, allow, ban, limits, clockSkewSeconds, now }: Reading): Owner<MetadataReader> {
  const create = (): MetadataReader =>
    call(
      (lend) =>
        new MetadataReader(
          fill(lend(new Trust()), certificates ?? [], allow, ban),
          entityIds,
          limits,
          clockSkewSeconds,
          now,
        ),
    );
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
