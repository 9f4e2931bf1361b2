//! The choice between single use and reuse.

use core::fmt;

use sealwax_c14n::{Error, error};

use super::accepted::{Payload, Token};
use super::presentation::Carrier;
use crate::state::replay::{ReplayEntry, Validated};

/// A result that cannot be read until you say how often it may be used. There is no default.
///
/// ```
/// use sealwax_saml::token::{Token, Unspent};
/// use sealwax_saml::{Error, ReplayStore};
///
/// fn once(token: Unspent<Token>, store: &dyn ReplayStore) -> Result<Token, Error> {
///     token.single_use()?.check_replay(store)
/// }
/// ```
///
/// ```compile_fail,E0616
/// use sealwax_saml::token::{Token, Unspent};
///
/// fn skip_the_choice(token: Unspent<Token>) -> Token {
///     token.value
/// }
/// ```
#[must_use = "nothing is accepted until single use or reuse is chosen"]
pub struct Unspent<T> {
    value: T,
    assertion: Option<ReplayEntry>,
    message: Option<ReplayEntry>,
    /// Why it may not be reused.
    once_only: Option<&'static str>,
}

impl Unspent<Token> {
    pub(super) fn token(token: Token, entry: ReplayEntry) -> Self {
        let once_only = match token.carrier {
            Carrier::BrowserPost => Some("came in a Browser/POST Response"),
            _ => token.assertion.conditions().one_time_use().then_some("has OneTimeUse or DoNotCacheCondition"),
        };
        let message = token.payload.as_ref().and_then(|payload| payload.entry.clone());
        Self { value: token, assertion: Some(entry), message, once_only }
    }

    /// Lets the assertion be reused, but each WS-Security message be used only once. Other carriers are refused.
    pub fn single_use_per_message(self) -> Result<Validated<Token>, Error> {
        self.check_reusable()?;
        Self { assertion: None, ..self }.single_use()
    }
}

impl Unspent<Payload> {
    pub(super) fn message(payload: Payload) -> Self {
        Self { message: payload.entry.clone(), value: payload, assertion: None, once_only: None }
    }
}

impl<T> Unspent<T> {
    /// Accepts the assertion, and a WS-Security message, only the first time. The replay check comes next.
    pub fn single_use(self) -> Result<Validated<T>, Error> {
        if self.assertion.is_none() && self.message.is_none() {
            return Err(error!(Profile, "only a message with a signed Timestamp can be checked for replay"));
        }
        Ok(Validated::new(self.value, self.assertion.into_iter().chain(self.message)))
    }

    /// Accepts it as often as it comes, so whoever copies it can repeat it until it expires.
    /// Refused if the issuer forbids reuse, and for Browser/POST.
    pub fn reuse_until_expiry(self) -> Result<T, Error> {
        self.check_reusable().map(|()| self.value)
    }

    fn check_reusable(&self) -> Result<(), Error> {
        self.once_only.map_or(Ok(()), |reason| {
            Err(error!(Profile, "the assertion {reason}, so only a service that enforces single use can take it"))
        })
    }
}

impl<T> fmt::Debug for Unspent<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unspent").finish_non_exhaustive()
    }
}
