//! Asking an identity provider for a login (SAML Core 3.4.1).

use alloc::{string::String, vec::Vec};
use core::time::Duration;

use sealwax_c14n::{Error, Quoted, Writer, error, trim};
use sealwax_dsig::{Random, Timestamp};

use super::authn_context::RequestedAuthnContext;
use super::identity_provider::IdentityProvider;
use super::service_provider::ServiceProvider;
use crate::assertion::name_id::NameId;
use crate::binding::Parameter;
use crate::binding::endpoint::{Binding, Endpoint, checked_url, choose};
use crate::binding::outgoing::{Outgoing, with_parameters};
use crate::protocol::header::Header;
use crate::protocol::near_miss::mismatch;
use crate::protocol::uris;
use crate::protocol::validity::REQUEST_LIFETIME;
use crate::state::pending::PendingRequest;

/// What to ask for. The default leaves everything to the provider.
///
/// ```
/// use sealwax_saml::{AuthnRequest, RequestedAuthnContext};
///
/// let step_up = AuthnRequest::new()
///     .forcing_authentication()
///     .with_authn_context(RequestedAuthnContext::exact(["https://refeds.org/profile/mfa"]));
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct AuthnRequest {
    pub(crate) forces_authentication: bool,
    pub(crate) is_passive: bool,
    pub(crate) name_id_format: Option<String>,
    pub(crate) allows_create: Option<bool>,
    pub(crate) authn_context: Option<RequestedAuthnContext>,
    binding: Option<Binding>,
    acs_url: Option<String>,
    lifetime: Option<Duration>,
    subject: Option<NameId>,
    parameters: Vec<(String, String)>,
    #[cfg(feature = "federation")]
    pub(super) additions: super::scoping::Additions,
}

impl AuthnRequest {
    /// A request with no demands.
    pub fn new() -> Self {
        Self::default()
    }

    /// ForceAuthn. An answer is refused unless the user authenticated after the request was made.
    #[must_use]
    pub fn forcing_authentication(self) -> Self {
        Self { forces_authentication: true, ..self }
    }

    /// IsPassive: the provider may not interact with the user, and answers with a [`Failure`](crate::Failure) if it would have to.
    #[must_use]
    pub fn passive(self) -> Self {
        Self { is_passive: true, ..self }
    }

    /// NameIDPolicy: the format that we want, and whether the provider may create a new name for the user.
    #[must_use]
    pub fn with_name_id_policy(self, format: impl Into<String>, allow_create: bool) -> Self {
        Self { name_id_format: Some(format.into()), allows_create: Some(allow_create), ..self }
    }

    /// NameIDPolicy's AllowCreate, which needs no format. It is never sent for a transient name.
    #[must_use]
    pub fn with_allow_create(self, allow_create: bool) -> Self {
        Self { allows_create: Some(allow_create), ..self }
    }

    /// Asks for a login of this user. An answer with another name is refused, unless the policy asks for another format.
    #[must_use]
    pub fn with_subject(self, subject: NameId) -> Self {
        Self { subject: Some(subject), ..self }
    }

    /// Adds a parameter to the provider's URL, such as `login_hint`, in place of any of that name. It is not signed, and
    /// demands nothing of the answer. The names that the bindings use are refused when the request is made.
    #[must_use]
    pub fn with_parameter(mut self, name: impl Into<String>, value: impl Into<String>) -> Self {
        let name = name.into();
        self.parameters.retain(|(other, _)| *other != name);
        self.parameters.push((name, value.into()));
        self
    }

    /// The user that it asks for.
    pub fn subject(&self) -> Option<&NameId> {
        self.subject.as_ref()
    }

    /// Demands a way of authenticating. An answer with another is refused.
    #[must_use]
    pub fn with_authn_context(self, context: RequestedAuthnContext) -> Self {
        Self { authn_context: Some(context), ..self }
    }

    /// Sends it by this binding. The default is Redirect if the provider has it, and otherwise POST.
    #[must_use]
    pub fn with_binding(self, binding: Binding) -> Self {
        Self { binding: Some(binding), ..self }
    }

    /// Has the answer posted to this one of [our URLs](ServiceProvider::acs_urls). The default is the first.
    #[must_use]
    pub fn with_acs_url(self, url: &str) -> Self {
        Self { acs_url: Some(trim(url).into()), ..self }
    }

    /// Sets how long the user has to log in. The default is 10 minutes.
    #[must_use]
    pub fn with_lifetime(self, lifetime: Duration) -> Self {
        Self { lifetime: Some(lifetime), ..self }
    }

    /// Whether it has ForceAuthn.
    pub fn forces_authentication(&self) -> bool {
        self.forces_authentication
    }

    /// Whether it has IsPassive.
    pub fn is_passive(&self) -> bool {
        self.is_passive
    }

    /// The NameID format that it asks for.
    pub fn name_id_format(&self) -> Option<&str> {
        self.name_id_format.as_deref()
    }

    /// Whether the provider may create a new name, if it says.
    pub fn allows_create(&self) -> Option<bool> {
        self.allows_create
    }

    /// The way of authenticating that it demands.
    pub fn authn_context(&self) -> Option<&RequestedAuthnContext> {
        self.authn_context.as_ref()
    }

    pub(super) fn send(
        &self,
        sp: &ServiceProvider,
        provider: &IdentityProvider,
        now: Timestamp,
        random: &dyn Random,
    ) -> Result<(Outgoing, PendingRequest), Error> {
        provider.peer.check_metadata_is_current(now)?;
        let (binding, endpoint) = self.endpoint_of(provider)?;
        let header = Header::new(endpoint.url(), None, now, random)?;

        let mut pending = PendingRequest::login(
            &header.id,
            provider.entity_id(),
            now.saturating_add(self.lifetime.unwrap_or(REQUEST_LIFETIME)),
        );
        let forces_authentication = self.forces_authentication || provider.requires_fresh_authentication;
        pending.authenticated_since = forces_authentication.then_some(header.issue_instant);
        let context = self.context_for(provider)?;
        pending.accepted_classes = context.iter().flat_map(|it| it.accepted_classes()).map(String::from).collect();
        let subject = self.subject.as_ref().filter(|subject| !self.asks_for_another_format(subject));
        pending.subject = subject.map(|subject| subject.value().into());

        let answer_binding = Binding::Post.uri();
        #[cfg(feature = "artifact")]
        let answer_binding = if provider.uses_artifacts() { crate::binding::artifact::BINDING } else { answer_binding };
        let mut writer = header.write("samlp:AuthnRequest");
        writer
            .attribute("ProtocolBinding", answer_binding)
            .attribute("AssertionConsumerServiceURL", self.acs_url_of(sp)?);
        writer.optional_attribute("ForceAuthn", forces_authentication.then_some("true"));
        writer.optional_attribute("IsPassive", self.is_passive.then_some("true")).leaf("saml:Issuer", sp.entity_id());
        #[cfg(feature = "federation")]
        self.additions.write_extensions(&mut writer)?;
        self.write_subject_and_policy(&mut writer);
        if let Some(context) = &context {
            context.write(&mut writer);
        }
        #[cfg(feature = "federation")]
        self.additions.write_scoping(&mut writer);
        let url = with_parameters(endpoint.url(), &self.parameters)?;
        let outgoing = Outgoing::new(Parameter::Request, writer.finish()?, binding, &url, provider.peer.signing());
        Ok((outgoing.requiring_signature(provider.wants_signed_requests), pending))
    }

    /// SAML Core 3.4.1.4: then the answer names the same user otherwise.
    pub(crate) fn asks_for_another_format(&self, subject: &NameId) -> bool {
        self.name_id_format()
            .is_some_and(|format| format != uris::NAME_ID_UNSPECIFIED && Some(format) != subject.format())
    }

    fn write_subject_and_policy(&self, writer: &mut Writer) {
        if let Some(subject) = &self.subject {
            subject.write(writer.open("saml:Subject"));
            writer.close();
        }
        if self.name_id_format.is_some() || self.allows_create.is_some() {
            // Erratum E14.
            let allow_create = self.allows_create.filter(|_| self.name_id_format() != Some(uris::NAME_ID_TRANSIENT));
            writer.open("samlp:NameIDPolicy").optional_attribute("Format", self.name_id_format());
            writer.optional_attribute("AllowCreate", allow_create.map(|it| if it { "true" } else { "false" })).close();
        }
    }

    /// The faults of settings that [`send`](Self::send), or signing after it, would meet.
    pub(super) fn check(
        &self,
        sp: &ServiceProvider,
        provider: &IdentityProvider,
        has_signing_key: bool,
    ) -> Result<(), Error> {
        self.endpoint_of(provider)?;
        self.acs_url_of(sp)?;
        self.context_for(provider)?;
        #[cfg(feature = "artifact")]
        provider.check_artifacts(has_signing_key)?;
        if provider.wants_signed_requests && !has_signing_key {
            let id = Quoted::new(provider.entity_id());
            return Err(error!(Config, "the metadata of {id} wants signed requests; configure a signing key"));
        }
        Ok(())
    }

    fn endpoint_of<'p>(&self, provider: &'p IdentityProvider) -> Result<(Binding, &'p Endpoint), Error> {
        let bindings = self.binding.as_ref().map_or(&Binding::ALL[..], core::slice::from_ref);
        choose(&provider.sso_endpoints, bindings).ok_or_else(|| {
            let id = Quoted::new(provider.entity_id());
            error!(
                Config,
                "{id} has no single sign-on endpoint for {bindings:?}; add one, or load metadata that has one"
            )
        })
    }

    fn acs_url_of(&self, sp: &ServiceProvider) -> Result<String, Error> {
        match &self.acs_url {
            Some(url) if !sp.acs_urls().contains(url) => {
                Err(error!(Config, "expected the request to name the ACS URL {}", mismatch(sp.acs_urls(), url)))
            }
            url => checked_url(url.as_deref().unwrap_or(sp.acs_url())),
        }
    }

    /// What to ask `provider` for, if an answer to that could be accepted.
    fn context_for(&self, provider: &IdentityProvider) -> Result<Option<RequestedAuthnContext>, Error> {
        let required = provider.required_classes.as_ref();
        let context = self.authn_context.clone().or_else(|| required.map(RequestedAuthnContext::exact));
        let is_allowed = |class: &str| required.is_none_or(|required| required.iter().any(|it| it == class));
        if context.as_ref().is_some_and(|it| it.classes().is_empty() || !it.accepted_classes().any(is_allowed)) {
            return Err(error!(
                Config,
                "a requested authentication context needs a class to ask for, and one that both the request and the settings for {} accept",
                Quoted::new(provider.entity_id())
            ));
        }
        Ok(context)
    }
}
