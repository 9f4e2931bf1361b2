//! From a posted Response to a login, in the steps of docs/architecture.md.

use sealwax_c14n::{Error, Quoted, error};
use sealwax_dsig::Timestamp;

use super::envelope::Unverified;
use super::identity_provider::IdentityProvider;
use super::login::Login;
use super::rules::Rules;
use super::service_provider::ServiceProvider;
use crate::binding::message::Message;
use crate::state::pending::PendingRequest;
use crate::state::replay::Validated;
use crate::trust::decryption::Opener;

pub(super) fn validate(
    sp: &ServiceProvider,
    message: &Message<'_>,
    pending: Option<&PendingRequest>,
    now: Timestamp,
) -> Result<Validated<Login>, Error> {
    // 2 and 3. The schema, where the signatures are, and the keys. A fault of the schema is the one to report.
    let provider = choose_provider(sp, message, pending);
    let (mut unverified, validator) = Unverified::survey(message, provider.as_ref().ok().map(|it| &it.peer), now)?;
    let provider = provider?;
    let rules = Rules { sp, provider, pending, clock: provider.peer.clock(now) };

    // 4 and 5, for the Response. If it is signed, the input's envelope is gone after this.
    let response = unverified.verify_response(&provider.peer, now)?;
    let (envelope, place) = unverified.narrow_to(response.as_ref())?;
    let addressing = envelope.check(&rules)?;

    // 4 to 7, for the assertion.
    let opener = Opener::new(&sp.party.decryption_keys, &provider.peer, validator, now);
    let (assertion, protection) = place?.read_assertion(&provider.peer, opener, now)?;

    // 8. The rules. Step 9 is the caller's only way to the login.
    let entries = rules.check(&assertion, protection, &addressing)?;
    let (request_id, profile_names) = (pending.map(|pending| pending.id().into()), provider.profile_names.clone());
    let login = Login { assertion, request_id, protection, profile_names, out_of_scope: [].into() };
    #[cfg(feature = "federation")]
    let login = provider.scopes.apply(login);
    Ok(Validated::new(login, entries))
}

/// The provider, and so the keys, are fixed before anything is verified.
fn choose_provider<'s>(
    sp: &'s ServiceProvider,
    message: &Message<'_>,
    pending: Option<&PendingRequest>,
) -> Result<&'s IdentityProvider, Error> {
    if let Some(pending) = pending {
        return sp.providers.claimed(pending.peer());
    }
    let mut providers = sp.identity_providers();
    let provider = match (message.unverified_issuer(), providers.next(), providers.next()) {
        (Some(issuer), ..) => sp.providers.claimed(&issuer)?,
        (None, Some(only), None) => only,
        (None, ..) => {
            return Err(error!(Issuer, "the unsolicited Response has no Issuer by which to choose a provider"));
        }
    };
    if !provider.allows_unsolicited {
        let provider = Quoted::new(provider.entity_id());
        return Err(error!(
            InResponseTo,
            "no request is pending, and unsolicited responses are not allowed for {provider}; start the login from this side"
        ));
    }
    Ok(provider)
}
