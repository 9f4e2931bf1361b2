import type { Login, NameId, Profile } from "./login.js";
import type { LoadedMetadata } from "./metadata.js";
import type { ReplayStore } from "./replay.js";
import type { Algorithm, Allow, KeyData, Limits, TimeOptions, Xml } from "./types.js";

/** A form body: as it came, or parsed into an object such as Express's `req.body`, a `URLSearchParams` or a `FormData`. */
export type Form = string | Uint8Array | Readonly<Record<string, unknown>> | URLSearchParams | FormData;

/** Posts `xml` as `text/xml` over TLS, without following redirects, and gives the answer's body. Bound its time and size. */
export type PostSoap = (url: string, xml: string) => Promise<Xml>;

/** A posted message: the whole form, the value of its `SAMLResponse` field, or the decoded XML. */
export type PostedMessage = { form: Form } | { base64: string } | { xml: Xml };

/** What a message says before validation. Use it only to route the message and to find its pending request. */
export interface Unverified {
  unverified_issuer: string | null;
  unverified_in_response_to: string | null;
  /** Anyone can set this, so check it before you use it as a URL. */
  unverified_relay_state: string | null;
  is_logout_request: boolean;
}

/** What is accepted from one identity provider. */
export interface ProviderPolicy {
  allow?: readonly Allow[];
  ban?: readonly Algorithm[];
  /** Leaves out each scoped value, such as an eduPersonPrincipalName, that is not in a scope from its metadata. */
  checkScopes?: boolean;
  /** Further scopes, which turn that check on. */
  scopes?: readonly string[];
  /** Accepts logins that it starts itself, which cannot be tied to a browser. */
  allowUnsolicited?: boolean;
  /** Asks for answers by the Artifact binding. This needs its metadata and a signing key. */
  useArtifacts?: boolean;
  requireEncryption?: boolean;
  /** By default a signature on either part will do. */
  requireSigned?: "response" | "assertion" | "both";
  enforceCertificateDates?: boolean;
  /** By default 60. */
  clockSkewSeconds?: number;
  /** How long after its IssueInstant an assertion is accepted, whatever end it states. */
  maxAssertionAgeSeconds?: number;
  /** Every login, solicited or not, must have one of these classes. They are asked for unless a request names others. */
  requireAuthnClasses?: readonly string[];
  /** Sends ForceAuthn, and needs an authentication in the last minute for a login that answers no such request. */
  requireFreshAuthentication?: boolean;
  /** The attributes that a field of `profile` is read from, in place of the usual ones. */
  profileNames?: Partial<Record<Exclude<keyof Profile, "groups_link">, readonly string[]>>;
}

/** An identity provider's keys, given directly or by its metadata. */
export type ProviderKeys =
  | { entityId: string; certificates: readonly KeyData[] }
  | {
      metadata: Xml | LoadedMetadata;
      /** Chooses one entity of an aggregate. */
      entityId?: string;
      /** One of these must have signed the metadata. By default it is trusted as it is. */
      metadataCertificates?: readonly KeyData[];
      /** Refuses metadata that has no `validUntil`. */
      requireValidUntil?: boolean;
      /** Refuses metadata whose `validUntil` is missing or further off than this. */
      maxValiditySeconds?: number;
    };

/** The `pending` text of a request, or a description of one that other software sent. */
export type PendingLogin = string | { id: string; identityProvider: string; expiresAt: Date };

export type Binding = "redirect" | "post" | "simple-sign";

/** A posted message, or what follows the `?` of a Redirect, exactly as it was received. */
export type Message = PostedMessage | { query: string };

export interface Endpoint {
  binding: Binding;
  url: string;
}

/** A private key, and the certificate that metadata publishes for it. */
export interface PrivateKey {
  key: KeyData;
  /** A PKCS#12 file brings its own. */
  certificate?: KeyData;
  /** For PKCS#12 or encrypted PKCS#8. */
  password?: string;
}

export type IdentityProvider = ProviderKeys &
  ProviderPolicy & {
    /** Besides any in its metadata. */
    ssoEndpoints?: readonly Endpoint[];
    logoutEndpoints?: readonly Endpoint[];
  };

export interface ServiceProviderOptions {
  /** The audience that assertions must name. */
  entityId: string;
  /** Where responses are posted. Take it from configuration, never from a Host header. Of several, the first is the default. */
  acsUrl: string | readonly string[];
  replayStore: ReplayStore;
  limits?: Limits;
  /** The time at which providers' metadata must be current. By default the current time. */
  now?: Date;
  /** There may be none yet, if only `metadata()` is needed. */
  identityProviders?: readonly IdentityProvider[];
  logoutUrl?: string;
  /** Signs every message that we send. */
  signingKey?: PrivateKey;
  /** Give several during a rollover. */
  decryptionKeys?: readonly PrivateKey[];
}

export interface MetadataOptions {
  nameIdFormats?: readonly string[];
  validUntil?: Date;
  /** With the signing key. */
  sign?: boolean;
  /** Where a discovery service may send users back to. */
  discoveryReturnUrls?: readonly string[];
  details?: MetadataDetails;
}

/** What federations ask to have in our metadata. */
export interface MetadataDetails {
  /** Of the names and URLs here. By default `en`. */
  language?: string;
  displayName?: string;
  description?: string;
  logos?: readonly { url: string; width: number; height: number }[];
  informationUrl?: string;
  privacyUrl?: string;
  errorUrl?: string;
  organization?: { name: string; url: string };
  contacts?: readonly {
    kind: "technical" | "support" | "administrative" | "billing" | "security" | "other";
    email: string;
  }[];
  entityAttributes?: readonly { name: string; values: readonly string[] }[];
  registrationAuthority?: string;
  /** These need a `displayName`. */
  requestedAttributes?: readonly { name: string; required?: boolean }[];
  /** Lists the algorithms that we take, less those in `ban`. */
  declareAlgorithms?: { ban?: readonly Algorithm[] };
}

export interface SendOptions extends TimeOptions {
  /** By default an answer goes back as its request came, and all else by Redirect, if the provider has that. */
  binding?: Binding;
}

export interface LoginOptions extends SendOptions {
  /** Its entity ID, which is needed if several are trusted. */
  identityProvider?: string;
  relayState?: string;
  /** Which of our URLs the answer is posted to. By default the first. */
  acsUrl?: string;
  forceAuthn?: boolean;
  passive?: boolean;
  /** The provider may create a name in this format. */
  nameIdFormat?: string;
  /** An answer with any other class is refused. */
  authnContextClasses?: readonly string[];
  /** How long the user has to log in. By default 600. */
  lifetimeSeconds?: number;
  /** Added to the provider's URL, such as `login_hint`. They are not signed, and demand nothing of the answer. */
  parameters?: Readonly<Record<string, string>>;
  /** Whether the provider may create a name for the user. */
  allowCreate?: boolean;
  /** The user who must log in. An answer with another name is refused, unless `nameIdFormat` asks for another format. */
  subject?: Pick<NameId, "value"> & Partial<NameId>;
  /** For a provider that is a proxy. */
  scoping?: { providers?: readonly string[]; proxyCount?: number; requesters?: readonly string[] };
  /** The XML of each element for Extensions. */
  extensions?: readonly string[];
}

/** What to answer the browser with: a redirect to `url`, or `html`, which posts `fields` there. */
export type Delivery =
  | { method: "GET"; url: string }
  | { method: "POST"; url: string; fields: Record<string, string>; html: string; content_security_policy: string };

export type SentRequest = Delivery & {
  request_id: string;
  /** Keep this on the server or in a signed cookie, tied to the browser, until the answer comes. */
  pending: string;
};

/** What to keep of a login for single logout. Keep `session_indexes` and `issue_instant` too, or the whole login. */
export type Session = Pick<Login, "issuer" | "name_id_details" | "session_index"> &
  Partial<Pick<Login, "session_indexes" | "issue_instant" | "authn_statements">>;

/** The answer to a provider's LogoutRequest. If `error` is not null, it reports a failure; log that. */
export type LogoutAnswer = Delivery & { error: unknown };

export interface LogoutResponse {
  issuer: string;
  status: { codes: string[]; message: string | null };
  /** False only with the opt-in `unsigned-logout-response`. */
  signed: boolean;
}

/** A provider's verified request to end a user's sessions. */
export interface LogoutRequest {
  id: string;
  issue_instant: string;
  issuer: string;
  name_id: string;
  name_id_details: NameId;
  /** Empty means all of the user's. */
  session_indexes: string[];
  reason: string | null;
  /** The replay store had seen it. It then spares sessions with a later `issue_instant`, unless it names their index. */
  repeat: boolean;
  /** Whether it ends this session. */
  ends(session: Session): boolean;
  /** The answer, once those sessions are ended. This needs a signing key. */
  respond(options?: SendOptions & { failed?: boolean }): Delivery;
}
