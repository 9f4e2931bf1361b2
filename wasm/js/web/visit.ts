// One request, with all that its steps share.

import { check_return_url } from "#glue";
import { isA, mismatch } from "../arguments.js";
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
  { options, event }: Pick<Visit<Context>, "options" | "event">,
  error: SealwaxError,
  status: number | null,
): Promise<{ reference: string; reply: Response | undefined }> {
  const reference = crypto.randomUUID().slice(-12);
  if (options.onError)
    return { reference, reply: asReply(await options.onError(error, { ...event, reference, status })) };
  console.warn(`sealwax: ${reference}: ${error.code}: ${error.message}`, ...(error.cause ? [error.cause] : []));
  return { reference, reply: undefined };
}

/** `false` is refused, since an application may mean it as a refusal. */
export function asReply(value: unknown): Response | undefined {
  if (value === undefined || value instanceof Response || isA("Response", value)) return value as Response | undefined;
  throw mismatch("a callback's result", "a Response or nothing", value);
}
