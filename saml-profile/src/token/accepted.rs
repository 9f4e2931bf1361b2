//! What validation returns.

use alloc::{string::String, vec::Vec};

use sealwax_c14n::{Document, Error};
use sealwax_dsig::{SignatureDetails, Timestamp, VerifiedOctets};

use super::confirmation::Method;
use super::presentation::Carrier;
use crate::assertion::Assertion;
use crate::assertion::attribute::Attribute;
use crate::assertion::name_id::NameId;
use crate::state::replay::ReplayEntry;
use crate::trust::peer::Peer;

/// An accepted token. Identify the subject by [`issuer`](Self::issuer) and [`name_id`](Self::name_id) together.
///
/// ```compile_fail,E0451
/// use sealwax_saml::{Assertion, token::Token};
///
/// fn forge(genuine: Token, assertion: Assertion) -> Token {
///     Token { assertion, ..genuine }
/// }
/// ```
#[derive(Clone, Debug)]
pub struct Token {
    pub(super) assertion: Assertion,
    pub(super) carrier: Carrier,
    pub(super) method: Method,
    pub(super) expires_at: Timestamp,
    pub(super) payload: Option<Payload>,
    pub(super) payload_is_bound: bool,
    pub(super) added: Vec<Attribute>,
}

impl Token {
    /// The issuer's entity ID.
    pub fn issuer(&self) -> &str {
        self.assertion.issuer()
    }

    /// The subject's name at that issuer. Some send only attributes.
    pub fn name_id(&self) -> Option<&NameId> {
        self.assertion.name_id()
    }

    /// The whole assertion, which holds only what the issuer signed.
    pub fn assertion(&self) -> &Assertion {
        &self.assertion
    }

    /// What it came in.
    pub fn carrier(&self) -> Carrier {
        self.carrier
    }

    /// The strongest confirmation that held.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The earliest end of its conditions, of that confirmation, of the issuer's session and of the age that you allow.
    pub fn expires_at(&self) -> Timestamp {
        self.expires_at
    }

    /// The payload of an envelope or a SOAP message, if it is tied to this subject: the subject's own key signed
    /// it, or one signature covers it and the assertion. Read this, never the request's own body.
    pub fn payload(&self) -> Option<&Payload> {
        self.payload.as_ref().filter(|_| self.payload_is_bound)
    }

    /// The payload, if a sender signed it apart from the assertion. Both are authentic, but anyone could have put
    /// them together, so this is not evidence that the subject asked for it.
    pub fn unbound_payload(&self) -> Option<&Payload> {
        self.payload.as_ref().filter(|_| !self.payload_is_bound)
    }

    /// The attributes that [`review`](Self::review) has added, which [`Claim::added`](super::Claim::added) reads.
    pub fn added_attributes(&self) -> &[Attribute] {
        &self.added
    }

    /// Asks your own validator, which can refuse the token or add attributes. It runs after every other check.
    ///
    /// ```
    /// use sealwax_saml::{Attribute, Error, ErrorCode, token::Token};
    ///
    /// fn with_local_roles(token: Token) -> Result<Token, Error> {
    ///     token.review(|token| match token.name_id().map(|name| name.value()) {
    ///         Some("alice") => Ok(vec![Attribute::new("local-role", ["admin"])]),
    ///         _ => Err(Error::new(ErrorCode::Forbidden, "the account is closed")),
    ///     })
    /// }
    /// ```
    pub fn review(mut self, validator: impl FnOnce(&Self) -> Result<Vec<Attribute>, Error>) -> Result<Self, Error> {
        let added = validator(&self)?;
        self.added.extend(added);
        Ok(self)
    }

    /// As [`review`](Self::review), with a validator that answers later, such as a token service.
    pub async fn review_async(
        self,
        validator: impl AsyncFnOnce(&Self) -> Result<Vec<Attribute>, Error>,
    ) -> Result<Self, Error> {
        let verdict = validator(&self).await;
        self.review(|_| verdict)
    }
}

/// The canonical octets of a signed SOAP Body element, or of an envelope's payload.
///
/// A prefix that only a value uses, as in `xsi:type`, may be unbound in them.
#[derive(Clone, Debug)]
pub struct Payload {
    document: Document<'static>,
    pub(super) signature: SignatureDetails,
    pub(super) sender: Option<String>,
    pub(super) headers: Vec<VerifiedOctets>,
    pub(super) window: Option<(Timestamp, Timestamp)>,
    pub(super) entry: Option<ReplayEntry>,
}

impl Payload {
    /// `document` must come from verified octets.
    pub(super) fn new(document: Document<'static>, signature: &SignatureDetails, signer: &Peer) -> Self {
        let (signature, sender) = (signature.clone(), Some(signer.entity_id.clone()));
        Self { document, signature, sender, headers: Vec::new(), window: None, entry: None }
    }

    /// The octets, which are UTF-8.
    pub fn as_bytes(&self) -> &[u8] {
        self.as_str().as_bytes()
    }

    /// The octets as text.
    pub fn as_str(&self) -> &str {
        self.document.as_str()
    }

    /// The octets as a document.
    pub fn document(&self) -> &Document<'static> {
        &self.document
    }

    /// The key that signed it, and how.
    pub fn signature(&self) -> &SignatureDetails {
        &self.signature
    }

    /// The name of the sender that signed it, or `None` if the subject's own key did.
    pub fn sender(&self) -> Option<&str> {
        self.sender.as_deref()
    }

    /// The SOAP headers that were [required](super::Presentation::requiring_signed_header), in that order.
    pub fn headers(&self) -> &[VerifiedOctets] {
        &self.headers
    }

    /// When its Timestamp was made.
    pub fn created(&self) -> Option<Timestamp> {
        self.window.map(|(created, _)| created)
    }

    /// When its Timestamp expires, or it becomes too old.
    pub fn expires_at(&self) -> Option<Timestamp> {
        self.window.map(|(_, expires)| expires)
    }
}
