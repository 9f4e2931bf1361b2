//! Refusals: the reason goes to the log, and the browser gets only a reference to it.

use std::{fmt, sync::Arc};

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use sealwax_saml::c14n::error;
use sealwax_saml::{Error, ErrorCode, Message};

use super::page::{page, protect};
use crate::secret::random_token;
use crate::steps::login::Refused;

/// Why a request was refused. It is logged, and left in the response's extensions for a page of your own.
///
/// ```
/// use axum::response::{IntoResponse, Response};
///
/// /// For `axum::middleware::map_response`.
/// async fn own_page(response: Response) -> Response {
///     match response.extensions().get::<sealwax_axum::Refusal>() {
///         Some(refusal) => (response.status(), format!("Quote {} to support.", refusal.reference())).into_response(),
///         None => response,
///     }
/// }
/// ```
#[derive(Clone)]
pub struct Refusal {
    error: Error,
    status: StatusCode,
    reference: String,
    /// A Response, and where its login was to lead.
    login: Option<Arc<(Arc<Message<'static>>, Option<String>)>>,
}

impl Refusal {
    pub(crate) fn new(status: StatusCode, error: Error) -> Self {
        let reference = random_token::<8>().unwrap_or_else(|_| "none".into());
        Self { error, status, reference, login: None }
    }

    /// The same for a name that was never a tenant's, one that no longer is, and one that cannot be.
    pub(crate) fn no_tenant() -> Self {
        Self::new(StatusCode::NOT_FOUND, error!(Destination, "there is no tenant at this address"))
    }

    pub(super) fn of_login(Refused { error, return_to }: Refused, message: Arc<Message<'static>>) -> Self {
        Self { login: Some(Arc::new((message, return_to))), ..error.into() }
    }

    /// Every fault of a message has the one status `invalid`, so that the status is no oracle.
    pub(crate) fn of(error: Error, invalid: StatusCode) -> Self {
        let status = match error.code() {
            ErrorCode::Store | ErrorCode::External => StatusCode::SERVICE_UNAVAILABLE,
            ErrorCode::Config => StatusCode::INTERNAL_SERVER_ERROR,
            ErrorCode::Forbidden => StatusCode::FORBIDDEN,
            _ => invalid,
        };
        Self::new(status, error)
    }

    /// The random text that both the page and the log line have.
    pub fn reference(&self) -> &str {
        &self.reference
    }

    /// The reason. Do not show it: it tells an attacker which check failed.
    pub fn error(&self) -> &Error {
        &self.error
    }

    /// The Response that was refused at the ACS URL, if it could be decoded. It is for `saml::Explainer`.
    pub fn unverified_message(&self) -> Option<&Message<'static>> {
        self.login.as_ref().map(|login| &*login.0)
    }

    /// The return address of the pending login that the Response claims to answer. By a secret in it, you can tell an
    /// administrator's test login from all others.
    pub fn return_to(&self) -> Option<&str> {
        self.login.as_ref()?.1.as_deref()
    }
}

/// Leaves out the message, which is about a person.
impl fmt::Debug for Refusal {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { error, status, reference, .. } = self;
        let mut fields = f.debug_struct("Refusal");
        fields.field("error", error).field("status", status).field("reference", reference).finish_non_exhaustive()
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::of(error, StatusCode::BAD_REQUEST)
    }
}

impl IntoResponse for Refusal {
    fn into_response(self) -> Response {
        let (reference, code, reason) = (self.reference(), self.error.code().as_str(), &self.error);
        if self.status.is_server_error() {
            tracing::error!(reference, code, %reason, "refused");
        } else {
            tracing::warn!(reference, code, %reason, "refused");
        }
        let (title, advice) = match self.status {
            StatusCode::SERVICE_UNAVAILABLE => ("Login is unavailable", "Try again in a moment."),
            StatusCode::UNAUTHORIZED => ("Not logged in", "Log in and try again."),
            StatusCode::NOT_FOUND => ("Nothing is here", "Check the address."),
            StatusCode::FORBIDDEN => ("Not allowed", "Ask for access if you need it."),
            _ => ("That did not work", "Go back to the application and start again."),
        };
        let body = format!("<p>{advice} If you ask for help, quote the reference <code>{reference}</code>.</p>");
        let mut response = protect((self.status, page(title, &body)).into_response());
        if self.status == StatusCode::SERVICE_UNAVAILABLE {
            response.headers_mut().insert(header::RETRY_AFTER, HeaderValue::from_static("5"));
        }
        response.extensions_mut().insert(self);
        response
    }
}
