import type { SignatureDetails } from "./types.js";

export interface NameId {
  value: string;
  format: string | null;
  name_qualifier: string | null;
  sp_name_qualifier: string | null;
  sp_provided_id: string | null;
}

export type AttributeValue = { text: string } | { nil: true } | { name_id: NameId } | { xml: string };

export interface Attribute {
  name: string;
  name_format: string | null;
  friendly_name: string | null;
  values: AttributeValue[];
}

export interface SubjectConfirmation {
  method: string;
  not_before: string | null;
  not_on_or_after: string | null;
  recipient: string | null;
  in_response_to: string | null;
  address: string | null;
}

export interface Conditions {
  not_before: string | null;
  not_on_or_after: string | null;
  audience_restrictions: string[][];
  one_time_use: boolean;
  proxy_count: number | null;
  proxy_audiences: string[];
}

export interface AuthnStatement {
  authn_instant: string;
  session_index: string | null;
  session_not_on_or_after: string | null;
  class: string | null;
  authenticating_authorities: string[];
}

/** The usual facts about a user, whatever the provider calls them. */
export interface Profile {
  email: string | null;
  given_name: string | null;
  family_name: string | null;
  display_name: string | null;
  groups: string[];
  /** What Entra ID sends in place of too many groups. `groups` is then not complete. */
  groups_link: string | null;
}

/** A login, in which every claim was signed. Identify the user by `issuer` and `name_id` together. */
export interface Login {
  issuer: string;
  name_id: string | null;
  /** The values that are text or a NameID, with repeated names merged. Nil and XML are only in `attribute_details`. */
  attributes: Record<string, string[] | undefined>;
  name_id_details: NameId | null;
  attribute_details: Attribute[];
  assertion_id: string;
  issue_instant: string;
  subject_confirmations: SubjectConfirmation[];
  conditions: Conditions;
  authn_statements: AuthnStatement[];
  signature: SignatureDetails;
  profile: Profile;
  session_index: string | null;
  session_indexes: string[];
  session_not_on_or_after: string | null;
  request_id: string | null;
  signed: "response" | "assertion" | "both";
  encrypted: boolean;
  /** Such as `aes256-gcm`. Log a warning for one that ends in `cbc`. */
  cipher: string | null;
  /** The values that `checkScopes` left out. They are for the log, and are not the user's. */
  out_of_scope: Attribute[];
}
