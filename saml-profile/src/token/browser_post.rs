//! The Response of SAML 1's Browser/POST profile (SAML 1.1 Bindings 4.1.2).

use alloc::string::String;

use sealwax_c14n::ns::SAMLP1;
use sealwax_c14n::{Cursor, Document, Error, Event, Path, Quoted, error};
use sealwax_dsig::Timestamp;

use super::saml1;
use super::service::Service;
use crate::assertion::Assertion;
use crate::protocol::status::{Signed, Status};
use crate::protocol::uris;
use crate::protocol::validity::REQUEST_LIFETIME;
use crate::protocol::values::{required_time, required_token, token};
use crate::trust::peer::Peer;
use crate::trust::verified::Verified;

/// The schema check. A failure holds no assertion by which to choose keys, so it is reported as unsigned.
pub(super) fn survey(input: &Document<'_>) -> Result<(), Error> {
    sealwax_schemas::validate(input)?;
    status(input.reader().root()?)?.expect_success(Signed::No).map(drop)
}

/// The Response itself must be signed, because only it names the Recipient.
pub(super) fn verify(
    input: &Document<'_>,
    service: &Service,
    issuer: &Peer,
    now: Timestamp,
) -> Result<Verified<'static>, Error> {
    let verified = issuer.verify(input, &Path::named_root((SAMLP1, "Response")), now)?;
    check(&verified, service, issuer, now).map(|()| verified)
}

fn check(verified: &Verified<'_>, service: &Service, issuer: &Peer, now: Timestamp) -> Result<(), Error> {
    let mut reader = verified.document().reader();
    let response = reader.root()?;
    let element = response.element();
    saml1::check_version(element)?;
    let recipient = token(element, "Recipient")
        .ok_or_else(|| error!(Destination, "the Response has no Recipient; have the issuer send this service's URL"))?;
    service.check_recipient("Response", &recipient)?;
    if let Some(id) = token(element, "InResponseTo") {
        let id = Quoted::new(&id);
        return Err(error!(InResponseTo, "the Response answers the request {id}, and Browser/POST has no requests"));
    }
    let issued = required_time(element, "IssueInstant")?;
    issuer.clock(now).check_window("Response", Some(issued), Some(issued.saturating_add(REQUEST_LIFETIME)))?;
    status(response)?.expect_success(Signed::ForUs).map(drop)
}

/// An assertion that only lists attributes does not say that anyone logged in.
pub(super) fn check_assertion(assertion: &Assertion) -> Result<(), Error> {
    if assertion.authn_statements().is_empty() {
        return Err(error!(
            Profile,
            "a Browser/POST assertion needs an AuthenticationStatement, and this one has none"
        ));
    }
    Ok(())
}

fn status(response: Cursor<'_, '_>) -> Result<Status, Error> {
    let mut children = response.children();
    while let Some(child) = children.next_child()? {
        if child.name() == (SAMLP1, "Status") {
            return read_status(child);
        }
    }
    Err(error!(Schema, "the Response has no Status"))
}

/// Codes are QNames, and become the URIs that SAML 2.0 has for them. Canonical form may leave a prefix unbound.
fn read_status(status: Cursor<'_, '_>) -> Result<Status, Error> {
    let (mut children, mut read) = (status.children(), None::<Status>);
    children.expect_child((SAMLP1, "StatusCode"))?.for_each_event(|event| {
        let Event::Start(element) = event else { return Ok(()) };
        let value = required_token(element, "Value")?;
        let (prefix, local) = value.split_once(':').unwrap_or(("", &value));
        let code = match element.resolve(prefix) {
            None | Some("" | SAMLP1) => [uris::STATUS_SUCCESS.trim_end_matches("Success"), local].concat(),
            Some(namespace) => ["{", namespace, "}", local].concat(),
        };
        read = Some(match read.take() {
            Some(status) => status.with_subcode(code),
            None => Status::new(code),
        });
        Ok(())
    })?;
    let message = children.next_child()?.filter(|child| child.name() == (SAMLP1, "StatusMessage"));
    let message = message.map(Cursor::text).transpose()?.map(String::from);
    let status = read.ok_or_else(|| error!(Schema, "the Status has no code"))?;
    Ok(message.into_iter().fold(status, Status::with_message))
}
