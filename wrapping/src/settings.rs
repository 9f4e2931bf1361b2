//! The settings under which the originals are valid. Configure the verifier under test with these.

/// The issuer of every message.
pub const IDP_ENTITY_ID: &str = "https://idp.example.org/metadata";
/// The one certificate to trust for that issuer, in PEM.
pub const IDP_CERTIFICATE: &str = include_str!("../keys/idp.crt");
/// The certificate of the sender that signs payloads and vouches for subjects, in PEM.
pub const SENDER_CERTIFICATE: &str = include_str!("../keys/sender.crt");
/// The audience of every assertion.
pub const SP_ENTITY_ID: &str = "https://sp.example.com/metadata";
/// The private key for encrypted content, in PEM.
pub const SP_KEY: &str = include_str!("../keys/sp.key");
/// The certificate of [`SP_KEY`], in PEM.
pub const SP_CERTIFICATE: &str = include_str!("../keys/sp.crt");
/// Where responses are posted.
pub const ACS_URL: &str = "https://sp.example.com/acs";
/// Where logout requests are posted.
pub const LOGOUT_URL: &str = "https://sp.example.com/logout";
/// Where SAML 1.1 responses are posted.
pub const TOKEN_URL: &str = "https://sp.example.com/tokens";
/// The AuthnRequest that responses answer.
pub const REQUEST_ID: &str = "_request";
/// The ArtifactResolve that artifact responses answer.
pub const RESOLVE_ID: &str = "_0707070707070707070707070707070707070707";
