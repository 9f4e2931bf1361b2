// From the options of a login to the module's AuthnRequest.

import { Demands } from "#glue";
import {
  type Check,
  type Checked,
  fields,
  flag,
  integer,
  isA,
  list,
  mismatch,
  name,
  optional,
  text,
} from "./arguments.js";
import type { Lend } from "./runtime.js";
import { nameHandle, nameId } from "./session.js";

const parameters: Check<[string, string][]> = (value = {}, where = "") => {
  if (!isA("Object", value)) throw mismatch(where, "an object", value);
  return Object.entries(value as object).map(([key, item]) => [name(key, where), text(item, `a value in ${where}`)]);
};

export const demandsShape = {
  identityProvider: optional(name),
  acsUrl: optional(name),
  forceAuthn: flag,
  passive: flag,
  nameIdFormat: optional(name),
  authnContextClasses: optional(list(name, 1)),
  lifetimeSeconds: optional(integer(1, 2 ** 31)),
  parameters,
  allowCreate: optional(flag),
  subject: optional(nameId),
  scoping: fields({ providers: list(name), proxyCount: optional(integer(0, 2 ** 31)), requesters: list(name) }),
  extensions: list(name),
};

export function demands(options: Checked<typeof demandsShape>, lend: Lend): Demands {
  const { forceAuthn, passive, nameIdFormat, allowCreate, authnContextClasses: classes = [], scoping } = options;
  const request = lend(
    new Demands(forceAuthn, passive, nameIdFormat, allowCreate, classes, options.lifetimeSeconds, options.acsUrl),
  );
  for (const [key, value] of options.parameters) request.add_parameter(key, value);
  if (options.subject) request.set_subject(nameHandle(options.subject));
  request.set_scoping(scoping.providers, scoping.proxyCount, scoping.requesters);
  for (const xml of options.extensions) request.add_extension(xml);
  return request;
}
