// Moving documents and keys into the module.

import { Form, Input, type Trust } from "#glue";
import { bytes, type Check, fields, integer, list, name, optional } from "./arguments.js";
import { SealwaxError } from "./error.js";

const MIB = 1 << 20;
const MOST_BYTES = 128 * MIB;

const count = optional(integer(1, 2 ** 31));

/** In the order that `Input` takes, with 0 for a default. */
export function limitsUpTo(mostBytes: number): Check<Uint32Array> {
  const limitFields = fields({
    bytes: optional(integer(1, mostBytes)),
    depth: count,
    attributes: count,
    namespaces: count,
    namespaceBytes: count,
    references: count,
    outputFactor: count,
    tokenBytes: count,
  });
  return (value, where) => Uint32Array.from(Object.values(limitFields(value, where)), (most) => most ?? 0);
}

export const limits: Check<Uint32Array> = limitsUpTo(MOST_BYTES);

/** Refuses what is far too large before it is copied. The module applies the exact limit. */
export function bounded(value: unknown, where: string, most: number): Uint8Array {
  const isLarge = (data: string | Uint8Array): boolean => data.length > most;
  const data = typeof value === "string" && isLarge(value) ? undefined : bytes(value, where);
  if (data === undefined || isLarge(data)) {
    throw new SealwaxError({ code: "limit", message: `${where} has more than ${most} bytes` });
  }
  return data;
}

export const keyData: Check<Uint8Array> = (value, where) => bounded(value, where, 4 * MIB);

export function input(value: unknown, where: string, form: Form, bounds: Uint32Array): Input {
  // Percent-encoded base64 is at most four times as long as what it holds.
  return new Input(bounded(value, where, 4 * (bounds[0] || 4 * MIB)), form, bounds);
}

export function documentInput(xml: unknown, where: string, bounds: Uint32Array): Input {
  return input(xml, where, typeof xml === "string" ? Form.Text : Form.Bytes, bounds);
}

export function metadataInput(xml: unknown, bounds: Uint32Array): Input {
  return documentInput(xml, "metadata", Uint32Array.of(MOST_BYTES, ...bounds.slice(1)));
}

export const allows: Check<string[]> = list(name);

export function fill(trust: Trust, keys: Uint8Array[], allow: string[], ban: string[]): Trust {
  for (const key of keys) trust.add_keys(key);
  for (const name of allow) trust.allow(name);
  for (const name of ban) trust.ban(name);
  return trust;
}
