//! Refusals: the reason goes to the log, and the browser gets only a reference to it.

use axum::http::{HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use sealwax_saml::{Error, ErrorCode};

use super::page::{page, protect};
use crate::secret::random_token;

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
#[derive(Clone, Debug)]
pub struct Refusal {
    error: Error,
    status: StatusCode,
    reference: String,
}

impl Refusal {
    pub(crate) fn new(status: StatusCode, error: Error) -> Self {
        let reference = random_token::<8>().unwrap_or_else(|_| "none".into());
        Self { error, status, reference }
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
