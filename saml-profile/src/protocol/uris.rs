//! Identifiers from SAML Core, Profiles and Authentication Context.

macro_rules! uris {
    ($($(#[$doc:meta])* $name:ident $end:literal)*) => {
        $($(#[$doc])* pub const $name: &str = concat!("urn:oasis:names:tc:SAML:", $end);)*
    };
}

uris! {
    /// A NameID whose meaning is left to the parties. It is also what no format means.
    NAME_ID_UNSPECIFIED "1.1:nameid-format:unspecified"
    /// A NameID that is an email address.
    NAME_ID_EMAIL "1.1:nameid-format:emailAddress"
    /// An opaque NameID that stays the same between logins.
    NAME_ID_PERSISTENT "2.0:nameid-format:persistent"
    /// An opaque NameID for one session.
    NAME_ID_TRANSIENT "2.0:nameid-format:transient"
    /// A name that is an entity ID.
    NAME_ID_ENTITY "2.0:nameid-format:entity"

    /// An attribute name whose meaning is left to the parties. It is also what no format means.
    ATTRIBUTE_UNSPECIFIED "2.0:attrname-format:unspecified"
    /// An attribute name that is a simple word.
    ATTRIBUTE_BASIC "2.0:attrname-format:basic"
    /// An attribute name that is a URI.
    ATTRIBUTE_URI "2.0:attrname-format:uri"

    /// Whoever presents the assertion is its subject.
    BEARER "2.0:cm:bearer"
    /// Whoever holds the key in the assertion is its subject.
    HOLDER_OF_KEY "2.0:cm:holder-of-key"
    /// A trusted sender speaks for the subject.
    SENDER_VOUCHES "2.0:cm:sender-vouches"

    /// The user was authenticated by unnamed means.
    AUTHN_UNSPECIFIED "2.0:ac:classes:unspecified"
    /// The user gave a password over a protected connection.
    AUTHN_PASSWORD_PROTECTED "2.0:ac:classes:PasswordProtectedTransport"

    /// Top-level status: the request succeeded.
    STATUS_SUCCESS "2.0:status:Success"
    /// Top-level status: the requester is at fault.
    STATUS_REQUESTER "2.0:status:Requester"
    /// Top-level status: the responder could not do it.
    STATUS_RESPONDER "2.0:status:Responder"
    /// Top-level status: the request has the wrong SAML version.
    STATUS_VERSION_MISMATCH "2.0:status:VersionMismatch"
    /// Second-level status: the user did not authenticate.
    STATUS_AUTHN_FAILED "2.0:status:AuthnFailed"
    /// Second-level status: the requested authentication context cannot be met.
    STATUS_NO_AUTHN_CONTEXT "2.0:status:NoAuthnContext"
    /// Second-level status: the user would have to interact, and the request forbade that.
    STATUS_NO_PASSIVE "2.0:status:NoPassive"
    /// Second-level status: the requested NameID format cannot be given.
    STATUS_INVALID_NAME_ID_POLICY "2.0:status:InvalidNameIDPolicy"
    /// Second-level status: the responder chose not to.
    STATUS_REQUEST_DENIED "2.0:status:RequestDenied"
    /// Second-level status: the responder does not support the request.
    STATUS_REQUEST_UNSUPPORTED "2.0:status:RequestUnsupported"
    /// Second-level status: the answer cannot be sent by the requested binding.
    STATUS_UNSUPPORTED_BINDING "2.0:status:UnsupportedBinding"
    /// Second-level status: some other sessions could not be ended.
    STATUS_PARTIAL_LOGOUT "2.0:status:PartialLogout"
}
