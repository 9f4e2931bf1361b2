//! Layers that let a request through only with a login, a token, a role or a claim.

use std::pin::Pin;
use std::sync::Arc;
use std::task::{Context, Poll};

use axum::extract::{FromRequestParts, Request};
use axum::response::{IntoResponse, Response};
use sealwax_saml::c14n::error;
use sealwax_saml::token::{Requirement, Token};
use tower_layer::Layer;
use tower_service::Service;

use super::token::TokenGuard;
use crate::http::refusal::Refusal;
use crate::user::User;

/// A layer for `route_layer` that answers 403 unless the subject meets a requirement.
///
/// It says whose claims count, so a session never stands in for a token, or a token for a session.
///
/// ```
/// use axum::{Router, routing::get};
/// use sealwax_axum::{Guard, saml::token::Claim};
///
/// let admin: Router = Router::new()
///     .route("/admin", get(|| async { "for admins" }))
///     .route_layer(Guard::user(Claim::new("groups").any_of(["admins"])));
/// ```
#[derive(Clone, Debug)]
pub struct Guard(Arc<Check>);

#[derive(Debug)]
enum Check {
    User(Option<Requirement>),
    Tenant(String),
    Claims(Requirement),
    Token(Box<TokenGuard>),
}

impl Guard {
    /// Needs any login. Without one it answers as the [`User`] extractor does.
    pub fn logged_in() -> Self {
        Self(Arc::new(Check::User(None)))
    }

    /// Needs a login at the [tenant](crate::tenants) of this name, such as your own staff's.
    pub fn tenant(name: impl Into<String>) -> Self {
        Self(Arc::new(Check::Tenant(name.into())))
    }

    /// Needs a login that meets `requirement`. A tenant chooses its provider's entity ID and every claim, so put pages
    /// that are not for all tenants behind [`tenant`](Self::tenant) too.
    pub fn user(requirement: Requirement) -> Self {
        Self(Arc::new(Check::User(Some(requirement))))
    }

    /// Needs a token that meets `requirement`, from a [`TokenGuard`] that is added later and so runs first.
    pub fn token(requirement: Requirement) -> Self {
        Self(Arc::new(Check::Claims(requirement)))
    }

    async fn admit(&self, request: Request) -> Result<Request, Response> {
        let refuse = |fault| Refusal::from(fault).into_response();
        match &*self.0 {
            Check::User(requirement) => {
                let (mut parts, body) = request.into_parts();
                let user = User::from_request_parts(&mut parts, &()).await?;
                requirement.iter().try_for_each(|it| user.check(it)).map_err(refuse)?;
                Ok(Request::from_parts(parts, body))
            }
            Check::Tenant(name) => {
                let (mut parts, body) = request.into_parts();
                match User::from_request_parts(&mut parts, &()).await?.tenant() == Some(name) {
                    true => Ok(Request::from_parts(parts, body)),
                    false => Err(refuse(error!(Forbidden, "the page is only for users of the tenant {name:?}"))),
                }
            }
            Check::Claims(requirement) => {
                let missing = || error!(Config, "no TokenGuard has run on this route; add one after the Guard");
                let token = request.extensions().get::<Token>().ok_or_else(missing);
                token.and_then(|token| requirement.check(token)).map_err(refuse)?;
                Ok(request)
            }
            Check::Token(guard) => guard.admit(request).await,
        }
    }
}

impl<S> Layer<S> for Guard {
    type Service = Guarded<S>;

    fn layer(&self, inner: S) -> Guarded<S> {
        Guarded { guard: self.clone(), inner }
    }
}

impl<S> Layer<S> for TokenGuard {
    type Service = Guarded<S>;

    fn layer(&self, inner: S) -> Guarded<S> {
        Guard(Arc::new(Check::Token(self.clone().into()))).layer(inner)
    }
}

/// A service behind a [`Guard`] or a [`TokenGuard`].
#[derive(Clone, Debug)]
pub struct Guarded<S> {
    guard: Guard,
    inner: S,
}

impl<S> Service<Request> for Guarded<S>
where
    S: Service<Request, Response = Response, Future: Send> + Clone + Send + 'static,
{
    type Response = Response;
    type Error = S::Error;
    type Future = Pin<Box<dyn Future<Output = Result<Response, S::Error>> + Send>>;

    fn poll_ready(&mut self, context: &mut Context<'_>) -> Poll<Result<(), S::Error>> {
        self.inner.poll_ready(context)
    }

    fn call(&mut self, request: Request) -> Self::Future {
        // The request goes to the service that was polled, and a clone takes its place.
        let fresh = self.clone();
        let Self { guard, mut inner } = std::mem::replace(self, fresh);
        Box::pin(async move {
            match guard.admit(request).await {
                Ok(request) => inner.call(request).await,
                Err(refusal) => Ok(refusal),
            }
        })
    }
}
