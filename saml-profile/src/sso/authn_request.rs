//! Asking an identity provider for a login (SAML Core 3.4.1).

use alloc::{string::String, vec::Vec};
use core::time::Duration;

use sealwax_c14n::{Error, Quoted, Writer, error};
use sealwax_dsig::{Random, Timestamp};

use super::identity_provider::IdentityProvider;
use super::service_provider::ServiceProvider;
use crate::binding::Parameter;
use crate::binding::endpoint::{Binding, checked_url, choose};
use crate::binding::outgoing::Outgoing;
use crate::protocol::header::Header;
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
    lifetime: Option<Duration>,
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
        let bindings = self.binding.as_ref().map_or(&Binding::ALL[..], core::slice::from_ref);
        let (binding, endpoint) = choose(&provider.sso_endpoints, bindings).ok_or_else(|| {
            error!(Config, "{} has no single sign-on endpoint for {bindings:?}", Quoted::new(provider.entity_id()))
        })?;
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

        let mut writer = header.write("samlp:AuthnRequest");
        writer
            .attribute("ProtocolBinding", Binding::Post.uri())
            .attribute("AssertionConsumerServiceURL", checked_url(sp.acs_url())?);
        writer.optional_attribute("ForceAuthn", forces_authentication.then_some("true"));
        writer.optional_attribute("IsPassive", self.is_passive.then_some("true")).leaf("saml:Issuer", sp.entity_id());
        if let Some(format) = &self.name_id_format {
            let allow_create = self.allows_create.map(|allowed| if allowed { "true" } else { "false" });
            writer
                .open("samlp:NameIDPolicy")
                .attribute("Format", format)
                .optional_attribute("AllowCreate", allow_create)
                .close();
        }
        if let Some(context) = &context {
            context.write(&mut writer);
        }
        let outgoing =
            Outgoing::new(Parameter::Request, writer.finish()?, binding, endpoint.url(), provider.peer.allowed());
        Ok((outgoing.requiring_signature(provider.wants_signed_requests), pending))
    }

    /// What to ask `provider` for, if an answer to that could be accepted.
    fn context_for(&self, provider: &IdentityProvider) -> Result<Option<RequestedAuthnContext>, Error> {
        let required = provider.required_classes.as_ref();
        let context = self.authn_context.clone().or_else(|| required.map(RequestedAuthnContext::exact));
        let is_allowed = |class: &str| required.is_none_or(|required| required.iter().any(|it| it == class));
        if context.as_ref().is_some_and(|it| it.classes.is_empty() || !it.accepted_classes().any(is_allowed)) {
            return Err(error!(
                Config,
                "a requested authentication context needs a class to ask for, and one that both the request and the provider's settings accept"
            ));
        }
        Ok(context)
    }
}

/// How the answer's authentication context must relate to the requested ones (SAML Core 3.3.2.2.1).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Comparison {
    /// One of them.
    Exact,
    /// At least as strong as one of them.
    Minimum,
    /// As strong as possible, but no stronger than one of them.
    Maximum,
    /// Stronger than one of them.
    Better,
}

impl Comparison {
    pub(crate) fn name(self) -> &'static str {
        match self {
            Self::Exact => "exact",
            Self::Minimum => "minimum",
            Self::Maximum => "maximum",
            Self::Better => "better",
        }
    }
}

/// The authentication context classes that a request asks for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct RequestedAuthnContext {
    comparison: Comparison,
    classes: Vec<String>,
    also_accepted: Vec<String>,
}

impl RequestedAuthnContext {
    /// Exactly one of `classes`.
    pub fn exact(classes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self::new(Comparison::Exact, classes)
    }

    /// SAML does not rank classes, so name those that satisfy `comparison` with [`also_accepting`](Self::also_accepting).
    /// `classes` themselves are accepted unless it is [`Better`](Comparison::Better).
    pub fn new(comparison: Comparison, classes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        Self { comparison, classes: classes.into_iter().map(Into::into).collect(), also_accepted: Vec::new() }
    }

    /// Accepts these classes in the answer too, without asking for them.
    #[must_use]
    pub fn also_accepting(mut self, classes: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.also_accepted.extend(classes.into_iter().map(Into::into));
        self
    }

    /// The comparison.
    pub fn comparison(&self) -> Comparison {
        self.comparison
    }

    /// The requested classes.
    pub fn classes(&self) -> &[String] {
        &self.classes
    }

    /// The classes that an answer may have.
    pub fn accepted_classes(&self) -> impl Iterator<Item = &str> {
        let requested = self.classes.iter().filter(|_| self.comparison != Comparison::Better);
        requested.chain(&self.also_accepted).map(String::as_str)
    }

    fn write(&self, writer: &mut Writer) {
        writer.open("samlp:RequestedAuthnContext").attribute("Comparison", self.comparison.name());
        for class in &self.classes {
            writer.leaf("saml:AuthnContextClassRef", class);
        }
        writer.close();
    }
}
