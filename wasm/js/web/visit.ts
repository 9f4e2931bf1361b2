// One request, with all that its steps share.

import { check_return_url } from "#glue";
import { isA } from "../arguments.js";
import { SealwaxError } from "../error.js";
import { call } from "../runtime.js";
import type { ServiceProvider } from "../service-provider.js";
import type { Options } from "./options.js";
import type { PendingCookies } from "./pending-cookies.js";
import type { Consumer, Site } from "./site.js";
import type { HandlerEvent } from "./types.js";

const LONGEST_RETURN_URL = 2048;

export interface Visit<Context> {
  options: Options<Context>;
  event: HandlerEvent<Context>;
  url: URL;
  sp: ServiceProvider;
  site: Site;
  consumer: Consumer;
  cookies: PendingCookies;
}

/** `wanted` if it is allowed, and otherwise home. */
export function returnUrl<Context>({ options }: Visit<Context>, wanted: string | null): string {
  if (wanted === null || wanted.length > LONGEST_RETURN_URL) return options.home;
  try {
    call(() => check_return_url(options.returnOrigins, wanted));
    return wanted;
  } catch (error) {
    if (error instanceof SealwaxError && error.code === "destination") return options.home;
    throw error;
  }
}

/** Tells the application of an error. `status` is null if the user is led on in spite of it. */
export async function report<Context>(
  options: Options<Context>,
  event: Omit<HandlerEvent<Context>, "entityId">,
  error: SealwaxError,
  status: number | null,
): Promise<{ reference: string; reply?: Response }> {
  const reference = crypto.randomUUID().slice(-12);
  if (options.onError === undefined) {
    console.warn("%s", `sealwax: ${reference}: ${error.code}: ${error.message}`, ...(error.cause ? [error.cause] : []));
  }
  const reply = await options.onError?.(error, { ...event, reference, status });
  return isResponse(reply) ? { reference, reply } : { reference };
}

/** Reports an error during a logout, which not even a fault of `onError` may stop. */
export async function mention<Context>({ options, event }: Visit<Context>, error: SealwaxError): Promise<void> {
  await report(options, event, error, null).catch((fault) => console.warn("sealwax: onError failed", fault, error));
}

export function isResponse(value: unknown): value is Response {
  return value instanceof Response || isA("Response", value);
}
