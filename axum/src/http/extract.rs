//! Giving handlers the user.

use std::sync::Arc;

use axum::extract::{FromRequestParts, OptionalFromRequestParts, OriginalUri};
use axum::http::{Extensions, Method, StatusCode, request::Parts};
use axum::response::{IntoResponse, Redirect, Response};
use sealwax_saml::Error;
use sealwax_saml::c14n::error;
use tower_sessions::Session;

use super::page::protect;
use super::refusal::Refusal;
use crate::steps::app::App;
use crate::steps::visitor::Visitor;
use crate::user::User;

/// Whose login the request's `User` is. One application's router can stand inside another's.
#[derive(Clone)]
struct FoundBy(Arc<App>);

/// Marks a request to an application with tenants, at an address that is no tenant's.
#[derive(Clone)]
pub(crate) struct NoTenant;

fn lacks_tenant(extensions: &Extensions) -> bool {
    extensions.get::<NoTenant>().is_some() && extensions.get::<Arc<App>>().is_none()
}

/// The application or tenant that one of our routes was reached in.
pub(super) struct Current(pub(super) Arc<App>);

impl<S: Sync> FromRequestParts<S> for Current {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Self, Refusal> {
        parts.extensions.get().cloned().map(Self).ok_or_else(Refusal::no_tenant)
    }
}

pub(super) fn visitor(extensions: &Extensions) -> Result<Visitor<'_>, Error> {
    let (Some(app), Some(session)) = (extensions.get::<Arc<App>>(), extensions.get::<Session>()) else {
        return Err(error!(Config, "this route has no single sign-on or no session; call Sso::attach last"));
    };
    Ok(Visitor { app, session })
}

impl<S: Sync> OptionalFromRequestParts<S> for User {
    type Rejection = Refusal;

    async fn from_request_parts(parts: &mut Parts, _: &S) -> Result<Option<Self>, Refusal> {
        let owner = parts.extensions.get::<Arc<App>>().cloned();
        let is_foreign = |FoundBy(app): &FoundBy| !owner.as_ref().is_some_and(|owner| Arc::ptr_eq(app, owner));
        if parts.extensions.get().is_some_and(is_foreign) {
            parts.extensions.remove::<Self>();
        }
        if let Some(user) = parts.extensions.get::<Self>() {
            return Ok(Some(user.clone()));
        }
        if lacks_tenant(&parts.extensions) {
            return Ok(None);
        }
        let user = visitor(&parts.extensions)?.user().await?;
        if let Some((user, owner)) = user.clone().zip(owner) {
            parts.extensions.insert(user);
            parts.extensions.insert(FoundBy(owner));
        }
        Ok(user)
    }
}

impl<S: Sync> FromRequestParts<S> for User {
    type Rejection = Response;

    async fn from_request_parts(parts: &mut Parts, state: &S) -> Result<Self, Response> {
        let user = <Self as OptionalFromRequestParts<S>>::from_request_parts(parts, state).await;
        user.map_err(Refusal::into_response)?.ok_or_else(|| ask_to_log_in(parts))
    }
}

/// A script or an image cannot follow a login, and a form would lose its fields.
fn ask_to_log_in(parts: &Parts) -> Response {
    if lacks_tenant(&parts.extensions) {
        return Refusal::no_tenant().into_response();
    }
    let navigates = matches!(parts.method, Method::GET | Method::HEAD)
        && parts.headers.get("sec-fetch-mode").is_none_or(|mode| mode == "navigate");
    let Some(app) = parts.extensions.get::<Arc<App>>().filter(|_| navigates) else {
        return Refusal::new(StatusCode::UNAUTHORIZED, error!(Forbidden, "nobody is logged in")).into_response();
    };
    let uri = parts.extensions.get::<OriginalUri>().map_or(&parts.uri, |original| &original.0);
    protect(
        Redirect::to(&app.site.login_url(None, uri.path_and_query().map_or("/", |path| path.as_str()))).into_response(),
    )
}
