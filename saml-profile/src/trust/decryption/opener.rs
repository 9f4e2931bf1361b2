//! When plaintext counts as verified.

use sealwax_c14n::ns::{DS, SAML, XSI};
use sealwax_c14n::{Cursor, Document, Error, Limits, Namespaces, Path, error};
use sealwax_dsig::Timestamp;
use sealwax_schemas::Validator;
use sealwax_xenc::{Cipher, Coverage, Decryptor, Encrypted};

use super::OpenedAssertion;
use crate::protocol::survey::Survey;
use crate::trust::peer::Peer;
use crate::trust::verified::Verified;

/// Each costs a private-key operation.
const MOST_ENCRYPTED_ELEMENTS: usize = 64;

/// The state of reading one message from one peer.
pub(crate) struct Opener<'a> {
    keys: &'a Decryptor,
    peer: &'a Peer,
    now: Timestamp,
    /// It has seen the IDs of the message so far.
    validator: Validator,
    opened: usize,
    cipher: Option<Cipher>,
}

impl<'a> Opener<'a> {
    pub(crate) fn new(keys: &'a Decryptor, peer: &'a Peer, validator: Validator, now: Timestamp) -> Self {
        Self { keys, peer, now, validator, opened: 0, cipher: None }
    }

    /// The first CBC cipher so far, or else the first of any.
    pub(crate) fn cipher(&self) -> Option<Cipher> {
        self.cipher
    }

    /// Opens an EncryptedID or EncryptedAttribute that stands in `source`, and must hold `name`.
    pub(crate) fn open(
        &mut self,
        source: &Verified<'_>,
        container: Cursor<'_, '_>,
        name: (&str, &str),
    ) -> Result<Verified<'static>, Error> {
        let scope = signed_scope(&container)?;
        let plaintext =
            self.decrypt(&Encrypted::read(container)?, Coverage::Signed, source.document().limits())?.inheriting(scope);
        Survey::of(&plaintext, name, &mut self.validator)?;
        Ok(source.plaintext(plaintext))
    }

    /// `original` is the EncryptedAssertion in the input, and `signed` is the same element in the verified Response.
    pub(crate) fn open_assertion(
        &mut self,
        original: Cursor<'_, '_>,
        signed: Option<(&Verified<'_>, Cursor<'_, '_>)>,
    ) -> Result<OpenedAssertion, Error> {
        let (original_scope, limits) = (original.element().namespaces(), original.element().limits());
        let Some((response, container)) = signed else {
            let encrypted = Encrypted::read(original)?;
            let plaintext = self.decrypt(&encrypted, Coverage::Unsigned, limits)?;
            let opened = self.verify_if_signed(&plaintext).and_then(|opened| {
                    opened.ok_or_else(|| error!(Unsigned, "neither the Response nor the encrypted Assertion is signed; encryption does not show who wrote it"))
                });
            // Anyone can alter unsigned CBC, and any difference between failures would reveal plaintext.
            return opened.map_err(|fault| if encrypted.is_authenticated() { fault } else { sealwax_xenc::failure() });
        };
        let scope = signed_scope(&container)?;
        let plaintext =
            self.decrypt(&Encrypted::read(container)?, Coverage::Signed, limits)?.inheriting(original_scope);
        if let Some(opened) = self.verify_if_signed(&plaintext)? {
            return Ok(opened);
        }
        // No signature covers the input's own declarations, so they must not give the plaintext its meaning.
        let plaintext = plaintext.inheriting(scope);
        Survey::of(&plaintext, (SAML, "Assertion"), &mut Validator::new())?;
        Ok(OpenedAssertion { verified: response.plaintext(plaintext), has_own_signature: false })
    }

    /// The assertion's own signature covers the declarations that it uses, wherever they came from.
    fn verify_if_signed(&mut self, plaintext: &Document<'_>) -> Result<Option<OpenedAssertion>, Error> {
        if !Survey::of(plaintext, (SAML, "Assertion"), &mut self.validator)?.root_is_signed {
            return Ok(None);
        }
        let verified = self.peer.verify(plaintext, &Path::root(), self.now)?;
        Ok(Some(OpenedAssertion { verified, has_own_signature: true }))
    }

    fn decrypt(
        &mut self,
        encrypted: &Encrypted,
        coverage: Coverage,
        limits: Limits,
    ) -> Result<Document<'static>, Error> {
        self.opened += 1;
        if self.opened > MOST_ENCRYPTED_ELEMENTS {
            return Err(error!(Limit, "the message has more than {MOST_ENCRYPTED_ELEMENTS} encrypted elements"));
        }
        self.cipher = self.cipher.into_iter().chain([encrypted.cipher()]).min_by_key(|it| it.is_authenticated());
        self.keys.decrypt(encrypted, coverage, self.peer.allowed(), limits)
    }
}

/// Exclusive c14n drops declarations that only the plaintext uses. The customary ones are put back from this fixed list.
fn signed_scope(container: &Cursor<'_, '_>) -> Result<Namespaces, Error> {
    let customary = [("saml", SAML), ("saml2", SAML), ("xsi", XSI), ("ds", DS)];
    customary.into_iter().try_fold(container.element().namespaces(), |scope, (prefix, uri)| scope.or_bind(prefix, uri))
}
