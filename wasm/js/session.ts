// From what an application kept of a login to the module's object.

import { Name, Session } from "#glue";
import { type Check, fields, isA, list, mismatch, name, optional, text } from "./arguments.js";
import type * as Types from "./service-provider-types.js";

const nullable: Check<string | undefined> = (value, where) => optional(text)(value ?? undefined, where);
/** @internal */
export const nameId = fields({
  value: text,
  format: nullable,
  name_qualifier: nullable,
  sp_name_qualifier: nullable,
  sp_provided_id: nullable,
});

/** @internal */
export function nameHandle(id: ReturnType<typeof nameId>): Name {
  return new Name(id.value, id.format, id.name_qualifier, id.sp_name_qualifier, id.sp_provided_id);
}

/** @internal A whole `Login` is a session too, so its other fields are let through. */
export function sessionHandle(session: Types.Session): Session {
  if (!isA("Object", session)) throw mismatch("session", "an object", session);
  const id = session.name_id_details === null ? null : nameId(session.name_id_details, "session.name_id_details");
  const issued = optional(text)(session.issue_instant, "session.issue_instant");
  const handle = new Session(name(session.issuer, "session.issuer"), indexes(session), issued);
  if (id) handle.set_name(nameHandle(id));
  return handle;
}

/** The list counts unless `session_index` has been set to something else. */
function indexes(session: Types.Session): string[] {
  if (session.session_index === null) return [];
  const first = text(session.session_index, "session.session_index");
  const statements = Array.isArray(session.authn_statements) ? session.authn_statements : [];
  const all = session.session_indexes ?? statements.flatMap((statement) => statement?.session_index ?? []);
  const checked = list(text)(all, "session.session_indexes");
  return checked.includes(first) ? checked : [first];
}
