// From a service provider's options to the module's objects.

import { Provider, Receiver, Trust } from "#glue";
import {
  fields,
  flag,
  integer,
  list,
  misuse,
  name,
  names,
  now,
  oneOf,
  optional,
  text,
  unchecked,
} from "./arguments.js";
import { allows, fill, keyData, limits } from "./input.js";
import { entitiesOf, readWhole } from "./metadata-reader.js";
import { type ReplayStore, replayStore } from "./replay.js";
import { call, Owner } from "./runtime.js";

export const binding = oneOf("redirect", "post", "simple-sign");
const endpoints = list(fields({ binding, url: name }));
const privateKey = fields({ key: keyData, certificate: optional(keyData), password: optional(text) });

const attributeNames = optional(list(name));
const profileNames = fields({
  email: attributeNames,
  given_name: attributeNames,
  family_name: attributeNames,
  display_name: attributeNames,
  groups: attributeNames,
});

const providerOptions = fields({
  entityId: optional(name),
  certificates: optional(list(keyData, 1)),
  metadata: unchecked,
  metadataCertificates: optional(list(keyData, 1)),
  requireValidUntil: flag,
  maxValiditySeconds: optional(integer(1, 2 ** 31)),
  allow: allows,
  ban: list(name),
  checkScopes: flag,
  scopes: list(name),
  allowUnsolicited: flag,
  useArtifacts: flag,
  requireEncryption: flag,
  requireSigned: optional(oneOf("response", "assertion", "both")),
  enforceCertificateDates: flag,
  clockSkewSeconds: optional(integer(0, 2 ** 31)),
  maxAssertionAgeSeconds: optional(integer(1, 2 ** 31)),
  requireAuthnClasses: optional(list(name, 1)),
  requireFreshAuthentication: flag,
  profileNames,
  ssoEndpoints: endpoints,
  logoutEndpoints: endpoints,
});

const ownOptions = fields({
  entityId: name,
  acsUrl: names,
  logoutUrl: optional(name),
  identityProviders: list(providerOptions),
  signingKey: optional(privateKey),
  decryptionKeys: list(privateKey),
  replayStore,
  limits,
  now,
});

export interface Settings {
  receiver: Owner<Receiver>;
  entityId: string;
  acsUrls: [string, ...string[]];
  logoutUrl: string | undefined;
  /** Their entity IDs. */
  providers: string[];
  limits: Uint32Array;
  store: ReplayStore;
}

/** Those of each `ServiceProvider`, for the handler. */
export const settingsOf = new WeakMap<object, Settings>();

export function configure(options: unknown): Settings {
  const own = ownOptions(options, "options");
  const providers: string[] = [];
  const receiver = new Owner(
    () => new Receiver(own.entityId, own.acsUrl[0]),
    (receiver) => {
      for (const url of own.acsUrl) receiver.add_acs_url(url);
      for (const settings of own.identityProviders) {
        const provider = makeProvider(settings, own.limits, own.now);
        providers.push(provider.entity_id());
        receiver.add_provider(provider);
      }
      if (own.logoutUrl !== undefined) receiver.set_logout_url(own.logoutUrl);
      const signing = own.signingKey;
      if (signing) receiver.set_signing_key(signing.key, signing.certificate, signing.password);
      for (const { key, certificate, password } of own.decryptionKeys) {
        receiver.add_decryption_key(key, certificate, password);
      }
    },
  );
  const { entityId, acsUrl: acsUrls, logoutUrl } = own;
  return { receiver, entityId, acsUrls, logoutUrl, providers, limits: own.limits, store: own.replayStore };
}

function makeProvider(settings: ReturnType<typeof providerOptions>, bounds: Uint32Array, now: number): Provider {
  const { entityId, certificates, metadata, metadataCertificates, allow, ban, clockSkewSeconds } = settings;
  const validity = settings.maxValiditySeconds ?? (settings.requireValidUntil ? Number.POSITIVE_INFINITY : undefined);
  let provider = call((lend) => {
    const trust = fill(lend(new Trust()), certificates ?? [], allow, ban);
    if (metadata !== undefined && certificates === undefined) {
      const loaded = entitiesOf(metadata);
      if (loaded && metadataCertificates) throw misuse("give the metadataCertificates to loadMetadata instead");
      const entityIds = entityId === undefined ? undefined : [entityId];
      const limits = Uint32Array.of(0, ...bounds.slice(1));
      const reading = { certificates: metadataCertificates, entityIds, allow, ban, limits, clockSkewSeconds, now };
      const entities = loaded ?? lend(readWhole(metadata, reading));
      return Provider.from_metadata(entities.handle, trust, entityId, validity, now);
    }
    if (entityId === undefined || certificates === undefined || metadata !== undefined || metadataCertificates) {
      throw misuse("an identity provider needs either metadata, or an entityId and certificates");
    }
    if (validity !== undefined) throw misuse("requireValidUntil and maxValiditySeconds need metadata");
    return Provider.pinned(entityId, trust);
  });
  for (const { binding, url } of settings.ssoEndpoints) provider = provider.with_endpoint(false, binding, url);
  for (const { binding, url } of settings.logoutEndpoints) provider = provider.with_endpoint(true, binding, url);
  for (const [field, chosen] of Object.entries(settings.profileNames)) {
    if (chosen !== undefined) provider = provider.with_profile_names(field, chosen);
  }
  if (settings.useArtifacts) provider = provider.using_artifacts();
  provider = provider.with_scopes(settings.checkScopes, settings.scopes);
  provider = provider.with_demands(settings.requireAuthnClasses, settings.requireFreshAuthentication);
  return provider.with_policy(
    settings.allowUnsolicited,
    settings.requireEncryption,
    settings.enforceCertificateDates,
    settings.requireSigned,
    settings.clockSkewSeconds,
    settings.maxAssertionAgeSeconds,
  );
}
