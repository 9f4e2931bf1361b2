// Checking what JavaScript callers pass, since types do not bind them. Nothing is coerced or ignored.

import { SealwaxError } from "./error.js";

/** Returns the value if it has the right type. `where` names it in the error. */
export type Check<T> = (value: unknown, where: string) => T;

export function misuse(message: string): SealwaxError {
  return new SealwaxError({ code: "config", message });
}

/** Names only the type, since the value may be a secret. */
export function mismatch(where: string, expected: string, value: unknown): SealwaxError {
  const found =
    value === null ? "null" : value === "" ? "an empty string" : Array.isArray(value) ? "an array" : typeof value;
  return misuse(`for ${where}, expected ${expected}, found ${found}`);
}

/** Unlike `instanceof`, this holds for values from another realm, such as a test runner's sandbox. */
export function isA(name: string, value: unknown): boolean {
  return Object.prototype.toString.call(value) === `[object ${name}]`;
}

/** For a value that is checked where it is used. */
export const unchecked: Check<unknown> = (value) => value;

export const text: Check<string> = (value, where) => {
  if (typeof value !== "string") throw mismatch(where, "a string", value);
  // Encoding would replace it, and so change the text.
  if (/\p{Surrogate}/u.test(value)) {
    throw new SealwaxError({ code: "encoding", message: `${where} has half of a surrogate pair, so it is not text` });
  }
  return value;
};

export const name: Check<string> = (value, where) => {
  if (typeof value !== "string" || value.trim() === "") throw mismatch(where, "a string that is not blank", value);
  return text(value, where);
};

export const flag: Check<boolean> = (value, where) => {
  if (value !== undefined && typeof value !== "boolean") throw mismatch(where, "true or false", value);
  return value ?? false;
};

export const callback: Check<unknown> = (value, where) => {
  if (typeof value !== "function") throw mismatch(where, "a function", value);
  return value;
};

export const bytes: Check<Uint8Array> = (value, where) => {
  if (typeof value === "string") return new TextEncoder().encode(text(value, where));
  if (ArrayBuffer.isView(value) && isA("Uint8Array", value)) return value as Uint8Array;
  throw mismatch(where, "a string or a Uint8Array", value);
};

/** Milliseconds since 1970. */
export const date: Check<number> = (value, where) => {
  const year = isA("Date", value) ? (value as Date).getUTCFullYear() : Number.NaN;
  if (!(year >= 1 && year <= 9999)) throw mismatch(where, "a valid Date in the years 1 to 9999", value);
  return (value as Date).getTime();
};

export const now: Check<number> = (value, where) => (value === undefined ? Date.now() : date(value, where));

export function integer(least: number, most: number): Check<number> {
  return (value, where) => {
    if (typeof value === "number" && Number.isInteger(value) && value >= least && value <= most) return value;
    throw mismatch(where, `a whole number from ${least} to ${most}`, value);
  };
}

export function oneOf<const T extends string>(...choices: T[]): Check<T> {
  return (value, where) => {
    const choice = choices.find((choice) => choice === value);
    if (choice === undefined) throw misuse(`for ${where}, expected one of ${choices.join(", ")}`);
    return choice;
  };
}

export function optional<T>(check: Check<T>): Check<T | undefined> {
  return (value, where) => (value === undefined ? undefined : check(value, where));
}

/** An array that is not empty, or with a `least` of 0 one that may be empty or missing. */
export function list<T>(check: Check<T>, least: 0 | 1 = 0): Check<T[]> {
  return (value, where) => {
    if (value === undefined && least === 0) return [];
    if (!Array.isArray(value) || value.length < least) {
      throw mismatch(where, least === 0 ? "an array" : "an array that is not empty", value);
    }
    return Array.from(value, (item: unknown, index) => check(item, `${where}[${index}]`));
  };
}

export type Checked<Shape> = { [Name in keyof Shape]: Shape[Name] extends Check<infer T> ? T : never };

/** An object with only these fields. A missing object counts as an empty one. */
export function fields<Shape extends Record<string, Check<unknown>>>(shape: Shape): Check<Checked<Shape>> {
  const checks = Object.entries(shape);
  return (value = {}, where = "") => {
    if (!isA("Object", value)) throw mismatch(where, "an object", value);
    const given = value as Record<string, unknown>;
    for (const key in given) {
      if (!Object.hasOwn(shape, key)) {
        throw misuse(`${where} has no option ${JSON.stringify(key)}; expected ${Object.keys(shape).join(", ")}`);
      }
    }
    return Object.fromEntries(
      checks.map(([key, check]) => [key, check(given[key], `${where}.${key}`)]),
    ) as Checked<Shape>;
  };
}

/** One name, or an array of them that is not empty. */
export const names: Check<[string, ...string[]]> = (value, where) =>
  (Array.isArray(value) ? list(name, 1)(value, where) : [name(value, where)]) as [string, ...string[]];
