import { type Check, fields, integer, mismatch, optional } from "./arguments.js";
import { SealwaxError } from "./error.js";

/** One thing that may be used only once. */
export interface ReplayEntry {
  /** `v1:` and 64 hexadecimal digits, as the Rust library makes them. */
  key: string;
  /** The `now` that validation was given. */
  checkedAt: Date;
  /** Keep the key at least until then, and longer by as much as the clocks of your processes and the store differ. */
  expiresAt: Date;
}

/** Remembers what has been used. Every process that takes logins must share one. */
export interface ReplayStore {
  /** Records the key unless it is there, as one atomic step. Gives `true` if it was new and `false` if not. */
  insert(entry: ReplayEntry): boolean | Promise<boolean>;
}

/** A store for a single process. When it is full of live entries it refuses, and forgets none. */
export class MemoryReplayStore implements ReplayStore {
  readonly #ends = new Map<string, number>();
  readonly #capacity: number;
  /** No entry ends before this, so a full store need not be searched until then. */
  #earliestEnd = Number.POSITIVE_INFINITY;
  /** The latest end among the entries that were dropped. */
  #forgottenUntil = Number.NEGATIVE_INFINITY;

  /** The default capacity is 100,000 entries, of which a login takes two. */
  constructor(options?: { capacity?: number }) {
    this.#capacity = fields({ capacity: optional(integer(1, 2 ** 23)) })(options, "options").capacity ?? 100_000;
  }

  insert({ key, checkedAt, expiresAt }: ReplayEntry): boolean {
    if (this.#ends.has(key)) return false;
    if (this.#ends.size >= this.#capacity) this.#forget(checkedAt.getTime());
    // A slow request, or a clock set back, may bring an entry whose twin is gone already.
    if (expiresAt.getTime() <= this.#forgottenUntil) throw new Error("the entry expired before it reached the store");
    if (this.#ends.size >= this.#capacity) throw new Error(`it is full, with ${this.#capacity} live entries`);
    this.#ends.set(key, expiresAt.getTime());
    this.#earliestEnd = Math.min(this.#earliestEnd, expiresAt.getTime());
    return true;
  }

  #forget(now: number): void {
    if (now < this.#earliestEnd) return;
    this.#earliestEnd = Number.POSITIVE_INFINITY;
    for (const [key, end] of this.#ends) {
      if (end <= now) {
        this.#ends.delete(key);
        this.#forgottenUntil = Math.max(this.#forgottenUntil, end);
      } else {
        this.#earliestEnd = Math.min(this.#earliestEnd, end);
      }
    }
  }
}

/** @internal */
export const replayStore: Check<ReplayStore> = (value, where) => {
  if (typeof (value as Partial<ReplayStore> | null | undefined)?.insert === "function") return value as ReplayStore;
  throw mismatch(where, "an object with an insert method", value);
};

/** @internal A validated result, with the keys that must be new and their ends in seconds. */
export type Held<T> = [result: T, entries: [key: string, end: number][]];

/** @internal The only way from a validated result to the caller. */
export async function release<T>([result, entries]: Held<T>, store: ReplayStore, now: number): Promise<T> {
  const started = Date.now();
  for (const [key, end] of entries) {
    let isNew: unknown;
    try {
      isNew = await store.insert({ key, checkedAt: new Date(now), expiresAt: new Date(end * 1000) });
    } catch (cause) {
      throw new SealwaxError({ code: "store", message: "the replay store failed; see this error's cause" }, { cause });
    }
    if (isNew === false) {
      const message = "this message has been used before, or its request has been answered; start again";
      throw new SealwaxError({ code: "replay", message });
    }
    if (isNew !== true) {
      throw new SealwaxError({
        code: "store",
        message: mismatch("the store's answer", "true or false", isNew).message,
      });
    }
    // By now the store may have dropped an earlier use, so its answer proves nothing.
    if (now + (Date.now() - started) >= end * 1000) {
      throw new SealwaxError({ code: "expired", message: "the message expired before the replay store answered" });
    }
  }
  return result;
}

/** @internal The error of a `release`, if it fails within that many milliseconds. */
export function faultWithin(milliseconds: number, releasing: Promise<unknown>): Promise<SealwaxError | undefined> {
  return new Promise((resolve) => {
    const timer = setTimeout(() => resolve(undefined), milliseconds);
    releasing.then(() => resolve(undefined), resolve).finally(() => clearTimeout(timer));
  });
}
