//! Taking a token from a request.

use std::{fmt, pin::Pin, sync::Arc};

use axum::body::{Body, Bytes};
use axum::extract::Request;
use axum::http::{Extensions, HeaderMap, HeaderValue, StatusCode, header};
use axum::response::{IntoResponse, Response};
use sealwax_saml::c14n::error;
use sealwax_saml::token::{Carrier, Presentation, Service, Token};
use sealwax_saml::{Document, Error, Limits, Timestamp};

use crate::http::body::read_body;
use crate::http::refusal::Refusal;
use crate::store::shared::Store;
use crate::workers::Workers;

type Prepare = dyn for<'a> Fn(Presentation<'a>, &Extensions) -> Presentation<'a> + Send + Sync;
type Review = dyn Fn(Token) -> Pin<Box<dyn Future<Output = Result<Token, Error>> + Send>> + Send + Sync;

/// A layer for `route_layer` that answers 401 unless the request has a valid token. It needs no [`Sso`](crate::Sso).
///
/// It reads `Authorization: SAML …` unless you name another place, and handlers take `Extension<Token>`.
///
/// ```
/// use axum::{Extension, Router, routing::{delete, get}};
/// use sealwax_axum::saml::token::{Claim, Service, Token};
/// use sealwax_axum::{Guard, TokenGuard};
///
/// fn api(service: Service) -> Router {
///     let admins = Guard::token(Claim::roles().any_of(["admin"]));
///     Router::new()
///         .route("/issuer", get(async |Extension(token): Extension<Token>| token.issuer().to_owned()))
///         .route("/orders", delete(async || "deleted").route_layer(admins))
///         .route_layer(TokenGuard::reuse_until_expiry(service))
/// }
/// ```
#[derive(Clone)]
#[must_use]
pub struct TokenGuard {
    service: Arc<Service>,
    usage: Usage,
    place: Place,
    limit: usize,
    prepare: Arc<Prepare>,
    review: Option<Arc<Review>>,
    workers: Workers,
}

#[derive(Clone, Debug)]
enum Usage {
    Once(Store),
    OncePerMessage(Store),
    UntilExpiry,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Place {
    Header,
    Form,
    Body(Carrier),
}

impl TokenGuard {
    /// Accepts each token once. Every node must use the same store.
    pub fn single_use(service: Service, store: Store) -> Self {
        Self::new(service, Usage::Once(store))
    }

    /// Accepts a token again, but each WS-Security message once. Use it with [`in_body`](Self::in_body).
    pub fn single_use_per_message(service: Service, store: Store) -> Self {
        Self::new(service, Usage::OncePerMessage(store))
    }

    /// Accepts a token until it expires, from whoever has a copy of it.
    pub fn reuse_until_expiry(service: Service) -> Self {
        Self::new(service, Usage::UntilExpiry)
    }

    fn new(service: Service, usage: Usage) -> Self {
        Self {
            service: Arc::new(service),
            usage,
            place: Place::Header,
            limit: 1024 * 1024,
            prepare: Arc::new(|presentation, _| presentation),
            review: None,
            workers: Workers::new(),
        }
    }

    /// Reads the form field `SAMLToken`. The handler gets the whole form, whose other fields are not signed.
    pub fn in_form(self) -> Self {
        Self { place: Place::Form, ..self }
    }

    /// Reads the body as this carrier. The handler's body is then [`Token::payload`] alone, or empty if there is none.
    /// A payload that is [not tied to the subject](Token::unbound_payload) is only in the token.
    pub fn in_body(self, carrier: Carrier) -> Self {
        Self { place: Place::Body(carrier), ..self }
    }

    /// Sets the most bytes in a body that it reads, or in an inflated token. The default is 1 MiB.
    pub fn with_body_limit(self, limit: usize) -> Self {
        Self { limit, ..self }
    }

    /// Edits each presentation before it is validated, as to add the TLS client's key from the request's extensions.
    pub fn preparing(
        self,
        prepare: impl for<'a> Fn(Presentation<'a>, &Extensions) -> Presentation<'a> + Send + Sync + 'static,
    ) -> Self {
        Self { prepare: Arc::new(prepare), ..self }
    }

    /// Passes each accepted token to your own validator, which can refuse it or [add attributes](Token::review).
    pub fn reviewing<F>(self, review: impl Fn(Token) -> F + Send + Sync + 'static) -> Self
    where
        F: Future<Output = Result<Token, Error>> + Send + 'static,
    {
        Self { review: Some(Arc::new(move |token| Box::pin(review(token)))), ..self }
    }

    pub(super) async fn admit(&self, request: Request) -> Result<Request, Response> {
        let (mut parts, mut body) = request.into_parts();
        let input = match self.place {
            Place::Header => authorization(&parts.headers).map_err(refuse)?,
            _ => read_body(std::mem::take(&mut body), self.limit).await.map_err(Refusal::into_response)?,
        };
        let token = self.validate(input.clone(), parts.extensions.clone()).await.map_err(refuse)?;
        match self.place {
            Place::Header => {}
            Place::Form => body = input.into(),
            Place::Body(_) => {
                let payload = token.payload().map(|payload| payload.as_str().to_owned()).unwrap_or_default();
                // The sender's own are not signed, and could make the handler read the payload another way.
                parts.headers.insert(header::CONTENT_TYPE, HeaderValue::from_static("application/xml; charset=utf-8"));
                parts.headers.insert(header::CONTENT_LENGTH, payload.len().into());
                parts.headers.remove(header::CONTENT_ENCODING);
                parts.headers.remove(header::TRANSFER_ENCODING);
                body = Body::from(payload);
            }
        }
        parts.extensions.insert(token);
        Ok(Request::from_parts(parts, body))
    }

    async fn validate(&self, input: Bytes, extensions: Extensions) -> Result<Token, Error> {
        let (service, prepare, place) = (self.service.clone(), self.prepare.clone(), self.place);
        let limits = Limits::message().with_input_bytes(self.limit);
        let validate = move || {
            let presentation = match place {
                Place::Header => Presentation::from_authorization(&String::from_utf8_lossy(&input), limits)?,
                Place::Form => Presentation::from_form(&input, limits)?,
                Place::Body(carrier) => Presentation::from_document(Document::with_limits(&input, limits)?, carrier)?,
            };
            service.validate(&prepare(presentation, &extensions), Timestamp::now())
        };
        let unspent = self.workers.run(validate).await?;
        let token = match &self.usage {
            Usage::Once(store) => unspent.single_use()?.check_replay_async(store).await?,
            Usage::OncePerMessage(store) => unspent.single_use_per_message()?.check_replay_async(store).await?,
            Usage::UntilExpiry => unspent.reuse_until_expiry()?,
        };
        match &self.review {
            Some(review) => review(token).await,
            None => Ok(token),
        }
    }
}

/// With two, a proxy and we could each read another.
fn authorization(headers: &HeaderMap) -> Result<Bytes, Error> {
    match headers.get_all(header::AUTHORIZATION).iter().collect::<Vec<_>>().as_slice() {
        [only] => Ok(Bytes::copy_from_slice(only.as_bytes())),
        all => Err(error!(Encoding, "expected one Authorization header, found {}", all.len())),
    }
}

fn refuse(fault: Error) -> Response {
    let mut response = Refusal::of(fault, StatusCode::UNAUTHORIZED).into_response();
    if response.status() == StatusCode::UNAUTHORIZED {
        response.headers_mut().insert(header::WWW_AUTHENTICATE, HeaderValue::from_static("SAML"));
    }
    response
}

impl fmt::Debug for TokenGuard {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("TokenGuard").field("usage", &self.usage).field("place", &self.place).finish_non_exhaustive()
    }
}
