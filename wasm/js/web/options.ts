// Checking the handler's options, once, when it is made.

import { check_return_url, discovery_request } from "#glue";
import { callback, fields, integer, list, misuse, name, names, optional, unchecked } from "../arguments.js";
import { demandsShape } from "../demands.js";
import { metadataOptions } from "../own-metadata.js";
import { call } from "../runtime.js";
import { binding } from "../settings.js";
import { siteOf } from "./site.js";
import type { HandlerOptions } from "./types.js";

const SHORTEST_SECRET = 32;

const { acsUrl: _, ...ownDemands } = demandsShape;
export const loginOptions = fields({ ...ownDemands, binding: optional(binding) });

const handlerOptions = fields({
  serviceProvider: unchecked,
  secret: names,
  onLogin: callback,
  onLogout: optional(callback),
  onProviderLogout: optional(callback),
  onError: optional(callback),
  loginOptions: (value, where) => typeof value === "function" || loginOptions(value, where),
  metadataOptions,
  returnOrigins: list(name),
  home: optional(name),
  bodyLimit: optional(integer(1, 2 ** 28)),
  discoveryUrl: optional(name),
  postSoap: optional(callback),
});

export type Options<Context> = HandlerOptions<Context> & {
  secrets: [string, ...string[]];
  returnOrigins: string[];
  home: string;
  bodyLimit: number;
};

export function checkOptions<Context>(options: HandlerOptions<Context>): Options<Context> {
  const { secret, returnOrigins, home = "/", bodyLimit = 1 << 20, discoveryUrl } = handlerOptions(options, "options");
  if (secret.some((one) => one.length < SHORTEST_SECRET)) {
    throw misuse(`for options.secret, expected at least ${SHORTEST_SECRET} random characters`);
  }
  if (typeof options.serviceProvider !== "function") siteOf(options.serviceProvider);
  try {
    call(() => check_return_url(returnOrigins, home));
  } catch (error) {
    throw misuse(`for options.home and options.returnOrigins: ${(error as Error).message}`);
  }
  if (discoveryUrl !== undefined) call(() => discovery_request(discoveryUrl, "", "https://example.com/"));
  return { ...options, secrets: secret, returnOrigins, home, bodyLimit };
}
