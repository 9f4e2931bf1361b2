//! The first pass over a carrier: the schema check, and that its one assertion is where it must be.

use alloc::string::String;

use sealwax_c14n::ns::{DS, SAML, SAML1, XENC};
use sealwax_c14n::{Document, Element, Error, Event, Path, error};
use sealwax_schemas::Validator;

use crate::protocol::values::{required_token, token_content};

/// A carrier's fixed positions.
#[derive(Default)]
pub(super) struct Places {
    /// The assertion's parent. Without one, the assertion is the root.
    pub(super) parent: Option<Path>,
    /// The application's own content, which may hold anything.
    pub(super) payload: Option<Path>,
    /// The message's signature.
    pub(super) signature: Option<Path>,
}

/// Unverified. It decides only whose keys are tried and which signatures must hold.
pub(super) struct Located {
    pub(super) path: Path,
    pub(super) claimed_issuer: String,
    pub(super) is_signed: bool,
}

impl Places {
    /// Checks the assertion, if there is one, and the message's signature against the schemas.
    pub(super) fn locate(&self, document: &Document<'_>, validator: &mut Validator) -> Result<Option<Located>, Error> {
        let mut matchers = [&self.parent, &self.payload, &self.signature].map(|path| path.as_ref().map(Path::matcher));
        // The depths of the parent, the payload and what the validator has, while each is open.
        let (mut in_parent, mut in_payload, mut in_checked) = (self.parent.is_none().then_some(0), None, None);
        let (mut located, mut offset) = (None, 0);
        let mut reader = document.reader();
        while let Some(event) = reader.next_event()? {
            if let Event::Start(element) = event {
                let depth = element.depth();
                offset = element.span().start;
                let [is_parent, is_payload, is_signature] = matchers
                    .each_mut()
                    .map(|matcher| matcher.as_mut().map_or(Ok(false), |matcher| matcher.matches(&element)));
                in_parent = is_parent?.then_some(depth).or(in_parent);
                in_payload = is_payload?.then_some(depth).or(in_payload);
                in_checked = in_checked.or(is_signature?.then_some(depth));
                let is_in_place = in_parent == Some(depth - 1);
                match element.name() {
                    _ if in_payload.is_some() || in_checked.is_some() => {}
                    (SAML | SAML1, "Assertion") if is_in_place && located.is_none() => {
                        located = Some(self.read(element)?);
                        in_checked = Some(depth);
                    }
                    (SAML | SAML1, "Assertion") => return Err(self.stray(is_in_place).at(element.position())),
                    (SAML, "EncryptedAssertion") | (XENC, "EncryptedData") if is_in_place => {
                        return Err(error!(
                            Decryption,
                            "encrypted tokens are not supported; send it in the clear, over TLS"
                        ));
                    }
                    _ => {}
                }
            }
            if in_checked.is_some() {
                validator.check(&event).map_err(|fault| fault.at(document.position(offset)))?;
            }
            if let Event::End(tag) = event {
                for open in [&mut in_parent, &mut in_payload, &mut in_checked] {
                    open.take_if(|depth| *depth == tag.depth());
                }
            }
        }
        Ok(located)
    }

    fn read(&self, assertion: Element<'_>) -> Result<Located, Error> {
        let name = assertion.name();
        let mut located = Located {
            path: self.parent.clone().map_or_else(|| Path::named_root(name), |parent| parent.child(name)),
            claimed_issuer: if name.0 == SAML1 { required_token(assertion, "Issuer")? } else { String::new() },
            is_signed: false,
        };
        assertion.bookmark().read(|assertion| {
            let mut children = assertion.children();
            while let Some(child) = children.next_child()? {
                match child.name() {
                    (SAML, "Issuer") => located.claimed_issuer = token_content(child)?,
                    (DS, "Signature") => located.is_signed = true,
                    _ => {}
                }
            }
            Ok(located)
        })
    }

    fn stray(&self, is_in_place: bool) -> Error {
        let found = if is_in_place { "a second" } else { "one elsewhere" };
        error!(Schema, "expected one Assertion, in {}, found {found}", self.parent.clone().unwrap_or_else(Path::root))
    }

    pub(super) fn missing(&self) -> Error {
        error!(Profile, "expected an Assertion in {}, found none", self.parent.clone().unwrap_or_else(Path::root))
    }
}
