// Writing our own metadata.

import { Description } from "#glue";
import { date, fields, flag, integer, list, name, optional, text } from "./arguments.js";
import { call } from "./runtime.js";
import type { Settings } from "./settings.js";

const pixels = integer(1, 2 ** 16);

export const metadataOptions = fields({
  nameIdFormats: list(name),
  validUntil: optional(date),
  sign: flag,
  discoveryReturnUrls: list(name),
  details: fields({
    language: optional(name),
    displayName: optional(name),
    description: optional(name),
    logos: list(fields({ url: name, width: pixels, height: pixels })),
    informationUrl: optional(name),
    privacyUrl: optional(name),
    errorUrl: optional(name),
    organization: optional(fields({ name, url: name })),
    contacts: list(fields({ kind: name, email: name })),
    entityAttributes: list(fields({ name, values: list(text, 1) })),
    registrationAuthority: optional(name),
    requestedAttributes: list(fields({ name, required: flag })),
    declareAlgorithms: optional(fields({ ban: list(name) })),
  }),
});

export function ownMetadata({ receiver }: Settings, options: unknown): string {
  const { nameIdFormats, validUntil, sign, discoveryReturnUrls, details } = metadataOptions(options, "options");
  const { language = "en", displayName, description, informationUrl, privacyUrl, organization } = details;
  return call((lend) => {
    const about = lend(new Description(details.errorUrl, details.registrationAuthority));
    about.set_service(language, displayName, description, informationUrl, privacyUrl);
    if (organization) about.set_organization(language, organization.name, organization.url);
    for (const { url, width, height } of details.logos) about.add_logo(url, width, height);
    for (const { kind, email } of details.contacts) about.add_contact(kind, email);
    for (const { name, values } of details.entityAttributes) about.add_entity_attribute(name, values);
    for (const { name, required } of details.requestedAttributes) about.request_attribute(name, required);
    if (details.declareAlgorithms) about.declare_algorithms(details.declareAlgorithms.ban);
    return receiver.handle.metadata(nameIdFormats, discoveryReturnUrls, about, validUntil, sign);
  });
}
