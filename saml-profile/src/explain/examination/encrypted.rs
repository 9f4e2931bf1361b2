//! Looking into an EncryptedAssertion.

use alloc::{format, string::String};

use sealwax_c14n::ns::SAML;
use sealwax_c14n::{Bookmark, Document, Error, Path, error};
use sealwax_schemas::Validator;
use sealwax_xenc::{self as xenc, Encrypted};

use super::Examination;
use crate::binding::message::Message;
use crate::explain::claims::{Claims, Part};
use crate::explain::outline::{Coverage, Outline, Role};
use crate::explain::{Explainer, Outcome};
use crate::trust::decryption::Opener;
use crate::trust::verified::Verified;

impl Examination<'_> {
    /// `response` is the verified root, and `is_sound` says that nothing outside the ciphertext has failed.
    pub(super) fn read_encrypted(
        &mut self,
        document: &Document<'_>,
        response: Option<&Verified<'_>>,
        is_sound: bool,
    ) -> Option<Claims> {
        let keys = &self.explainer.decryption_keys;
        if keys.public_keys().next().is_none() {
            let detail = "the assertion is encrypted; give the service provider's private key to look into it";
            self.note("Decryption", Outcome::Skipped, detail);
            return None;
        }
        let plaintext = decrypt(self.explainer, document);
        let detail = "the service provider's key opens the assertion";
        self.record("Decryption", plaintext.as_ref().map(|_| detail).map_err(Error::clone));
        let plaintext = plaintext.ok()?;
        self.check_schema("Decrypted schema", &plaintext);

        let mut opener = Opener::new(keys, &self.provider.peer, Validator::new(), self.now);
        let opened = container(document).and_then(|original| {
            original.read(|original| match response {
                Some(response) => container(response.document())?
                    .read(|container| opener.open_assertion(original, Some((response, container)))),
                None => opener.open_assertion(original, None),
            })
        });
        let own = self.verify(&plaintext, &Path::root());
        let mut outline = Outline::of(&plaintext);
        self.draw(&plaintext, &mut outline, [&None, &own, &None]);
        let is_covered = response.is_some() && opened.is_ok();
        let place = self.tree.iter().position(|node| node.depth == 2 && node.role == Role::EncryptedAssertion)?;
        let outer = self.tree.get(place).and_then(|node| node.signature);
        for node in &mut outline.nodes {
            node.depth += 2;
            if is_covered && node.coverage != Coverage::Verified {
                (node.coverage, node.signature) = (Coverage::Verified, outer);
            }
        }
        if let Some(root) = outline.nodes.first_mut() {
            root.name = format!("{} (decrypted)", root.name);
        }
        let inside = self.tree.iter().skip(place + 1).take_while(|node| node.depth > 2).count();
        let end = place + 1 + inside;
        self.tree.splice(end..end, outline.nodes);
        Some(match opened {
            Ok(opened) if is_sound => Claims::verified(&opened.verified),
            _ => Claims::unverified(&plaintext),
        })
    }
}

/// For a Response that has no Issuer of its own.
pub(super) fn encrypted_issuer(explainer: &Explainer, message: &Message<'_>) -> Option<String> {
    let claims = Claims::unverified(&decrypt(explainer, message.unverified_document()).ok()?);
    claims.first(Part::Assertion, "Issuer").map(|issuer| issuer.value.clone())
}

/// The reader holds the key and sees the plaintext, so unsigned CBC has nothing to reveal to them.
fn decrypt(explainer: &Explainer, document: &Document<'_>) -> Result<Document<'static>, Error> {
    let encrypted = container(document)?.read(Encrypted::read)?;
    let allowed = explainer.allows.iter().copied().collect();
    explainer.decryption_keys.decrypt(&encrypted, xenc::Coverage::Signed, allowed, document.limits())
}

fn container<'d>(document: &'d Document<'_>) -> Result<Bookmark<'d>, Error> {
    let mut reader = document.reader();
    let mut children = reader.root()?.children();
    while let Some(child) = children.next_child()? {
        if child.name() == (SAML, "EncryptedAssertion") {
            return Ok(child.bookmark());
        }
    }
    Err(error!(Profile, "the Response has no EncryptedAssertion"))
}
