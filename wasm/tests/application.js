// A handler, with a record of what it told the application.

import { createHandler, MemoryReplayStore, ServiceProvider } from "#sealwax";
import { IDP_METADATA, ORIGIN, SECRET, URLS, Visitor } from "./visitor.js";

/** @import { HandlerOptions, IdentityProvider, Login, ServiceProviderOptions } from "#sealwax" */

/** @type {(options?: Partial<ServiceProviderOptions>, policy?: Partial<IdentityProvider>) => ServiceProvider} */
export const serviceProvider = (options = {}, policy = {}) =>
  new ServiceProvider({
    ...URLS,
    identityProviders: [{ metadata: IDP_METADATA, ...policy }],
    replayStore: new MemoryReplayStore(),
    ...options,
  });

export function application(/** @type {Partial<HandlerOptions>} */ options = {}) {
  /** @type {Login[]} */
  const logins = [];
  /** @type {string[]} */
  const codes = [];
  const saml = createHandler({
    serviceProvider: serviceProvider(),
    secret: SECRET,
    onLogin: (login) => void logins.push(login),
    onError: ({ code }) => void codes.push(code),
    ...options,
  });
  return {
    saml,
    logins,
    visitor: (origin = ORIGIN, cookies = new Map()) =>
      new Visitor((path, init) => saml(new Request(origin + path, init)), cookies),
    /** The status, then the Location and the code of each error, where there are such. */
    async outcome(/** @type {Promise<Response>} */ answered) {
      const { status, headers } = await answered;
      return [status, headers.get("location"), ...codes.splice(0)].filter(Boolean).join(" ");
    },
  };
}
