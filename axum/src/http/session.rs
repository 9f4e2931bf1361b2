//! The session layer and its cookie.

use std::{sync::Arc, time::Duration};

use axum::Router;
use axum::extract::{Request, State};
use axum::http::{HeaderValue, header};
use axum::middleware::{Next, from_fn_with_state};
use axum::response::{IntoResponse, Response};
use cookie::{Cookie, SameSite};
use sealwax_saml::c14n::error;
use tower_layer::Layer;
use tower_service::Service;
use tower_sessions::session::Id;
use tower_sessions::{Expiry, SessionManagerLayer};

use super::cookies::cookies;
use super::refusal::Refusal;
use crate::records::formats::StoredSession;
use crate::records::sessions::Sessions;
use crate::steps::app::App;

/// What `tower-sessions` gives a session whose cookie ends with the browser.
const BROWSER_SESSION_LIFETIME: Duration = Duration::from_secs(14 * 24 * 60 * 60);

pub(crate) fn add_layer<S: Clone + Send + Sync + 'static>(app: &Arc<App>, router: Router<S>) -> Router<S> {
    let run = async |State(app), request, next| run_in_layer(app, request, next).await;
    router.layer(from_fn_with_state(app.clone(), run))
}

fn layer(app: &App) -> SessionManagerLayer<Sessions> {
    let (site, name) = (&app.site, app.site.cookie_name("session"));
    let most_anonymous = app.tenancy.as_ref().map(|_| app.settings.pending_limit);
    let sessions = Sessions { records: app.records.clone(), lifetime: app.settings.session_lifetime, most_anonymous };
    let expiry = match sessions.lifetime.try_into() {
        Ok(lifetime) if sessions.lifetime > BROWSER_SESSION_LIFETIME => Expiry::OnInactivity(lifetime),
        _ => Expiry::OnSessionEnd,
    };
    let layer = SessionManagerLayer::new(sessions).with_name(name).with_expiry(expiry);
    layer.with_secure(site.is_https).with_same_site(SameSite::Lax)
}

/// The layer is made for each request, since only the request says which tenant's cookie and records it is for.
pub(crate) async fn run_in_layer(app: Arc<App>, request: Request, next: Next) -> Response {
    let is_ours = [&app.site.finish, &app.site.logout].iter().any(|path| *path == request.uri().path());
    let request = adopt_plain_cookie(&app, request).await;
    // `Next` is always ready.
    let Ok(mut response) = layer(&app).layer(next).call(request).await;
    // The layer answers its own failure with a blank page.
    if is_ours && response.status().is_server_error() && response.extensions().get::<Refusal>().is_none() {
        return Refusal::from(error!(Store, "the session cannot be saved")).into_response();
    }
    if app.site.is_https {
        secure_removal(&app.site.cookie_name("session"), &mut response);
    }
    response
}

/// `tower-sessions` removes its cookie without `Secure`, which a browser ignores for a `__Host-` name.
fn secure_removal(name: &str, response: &mut Response) {
    for (_, value) in response.headers_mut().iter_mut().filter(|(name, _)| *name == header::SET_COOKIE) {
        if value.as_bytes().strip_prefix(name.as_bytes()).is_some_and(|rest| rest.starts_with(b"=;"))
            && let Some(cookie) = value.to_str().ok().and_then(|text| Cookie::parse(text).ok())
            && let Ok(secure) = HeaderValue::try_from(Cookie::build(cookie).secure(true).to_string())
        {
            *value = secure;
        }
    }
}

/// A session under a key of version 1 has a cookie with the plain name, which may also be another application's.
async fn adopt_plain_cookie(app: &App, mut request: Request) -> Request {
    let (own, plain) = (app.site.cookie_name("session"), app.site.plain_cookie_name("session"));
    if own == plain || app.tenancy.is_some() {
        return request;
    }
    let find = |name: &str, request: &Request| cookies(request.headers()).find(|cookie| cookie.name() == name);
    let id = find(&plain, &request)
        .filter(|_| find(&own, &request).is_none())
        .and_then(|cookie| cookie.value().parse::<Id>().ok());
    // If the store cannot say, the session layer must find that out too, or a logout would seem to succeed.
    if let Some(id) = id
        && app.records.has_version_1::<StoredSession>(&id.to_string()).await.unwrap_or(true)
        && let Ok(cookie) = HeaderValue::try_from(format!("{own}={id}"))
    {
        request.headers_mut().append(header::COOKIE, cookie);
    }
    request
}
