//! The routes: each reads a request, calls a step and writes its result.

use std::collections::BTreeSet;

use axum::Router;
use axum::extract::Request;
use axum::http::{HeaderMap, StatusCode, Uri, header};
use axum::middleware::map_response;
use axum::response::{Html, IntoResponse, Redirect, Response};
use axum::routing::{MethodRouter, get, post};
use sealwax_saml::c14n::error;
use sealwax_saml::{Delivery, Error};

use super::cookies::BrowserCookie;
use super::extract::{Current, visitor};
use super::incoming::{Incoming, parameter};
use super::page::{escape, page, protect};
use super::refusal::Refusal;
use crate::site::Site;
use crate::steps::app::{App, Received};
use crate::steps::{login, logout};

/// That of an email address.
const LONGEST_HINT: usize = 254;

pub(crate) fn router<S: Clone + Send + Sync + 'static>(app: &App) -> Router<S> {
    let Site { login, finish, logout, metadata, slo, consumers, .. } = &app.site;
    let consumers = consumers.iter().map(|consumer| &consumer.path).collect();
    let acs = post(take_login);
    #[cfg(feature = "artifact")]
    let acs = match app.settings.resolver {
        // A link checker's HEAD must not use the artifact up.
        Some(_) => acs.get(take_artifact).head(StatusCode::METHOD_NOT_ALLOWED),
        None => acs,
    };
    at([login, finish, logout, metadata], (consumers, acs), app.settings.signing_key.as_ref().map(|_| slo))
}

/// `folder` is a pattern that every tenant's own matches.
pub(crate) fn for_tenants<S: Clone + Send + Sync + 'static>(folder: &str) -> Router<S> {
    let [login, finish, logout, metadata, acs, slo] =
        &["login", "finish", "logout", "metadata", "acs", "slo"].map(|name| format!("{folder}/{name}"));
    at([login, finish, logout, metadata], ([acs].into(), post(take_login)), Some(slo))
}

fn at<S: Clone + Send + Sync + 'static>(
    [login, finish, logout, own_metadata]: [&String; 4],
    (consumers, acs): (BTreeSet<&String>, MethodRouter<S>),
    slo: Option<&String>,
) -> Router<S> {
    let router = Router::new()
        .route(login, get(start_login))
        .route(finish, get(finish_login))
        .route(logout, post(start_logout))
        .route(own_metadata, get(metadata));
    let router = consumers.into_iter().fold(router, |router, path| router.route(path, acs.clone()));
    let router = slo.into_iter().fold(router, |router, path| router.route(path, get(take_logout).post(take_logout)));
    router.route_layer(map_response(async |response| protect(response)))
}

async fn metadata(Current(app): Current) -> impl IntoResponse {
    ([(header::CONTENT_TYPE, "application/samlmetadata+xml")], app.metadata.clone())
}

async fn start_login(Current(app): Current, uri: Uri, headers: HeaderMap) -> Result<Response, Refusal> {
    let (site, return_to) = (&app.site, app.return_url(parameter(&uri, "return_to").as_deref()));
    let host = uri.authority().map(|it| it.as_str()).or_else(|| headers.get(header::HOST)?.to_str().ok());
    let (acs_url, wanted) = (host.and_then(|host| site.acs_url_at(host)), parameter(&uri, "provider"));
    #[cfg(feature = "federation")]
    let wanted = match (wanted, &app.settings.discovery) {
        (None, Some(discovery)) if parameter(&uri, super::chooser::RETURNED).is_none() => {
            return Ok(super::chooser::discover(&app, discovery, acs_url, &return_to)?.into_response());
        }
        (None, Some(_)) => sealwax_saml::federation::Discovery::choice(uri.query().unwrap_or_default())?,
        (wanted, _) => wanted,
    };
    let Some(provider) = login::choose_provider(&app, wanted).await? else {
        #[cfg(feature = "federation")]
        if app.providers.has_federation() {
            return Ok(super::chooser::search(app, &uri, &headers, return_to).await?.into_response());
        }
        return Ok(choice_of_providers(&app, &return_to));
    };
    let cookie = BrowserCookie::all(site, &headers).into_iter().next().map_or_else(|| BrowserCookie::new(site), Ok)?;
    let hint = parameter(&uri, "login_hint").filter(|hint| (1..=LONGEST_HINT).contains(&hint.len()));
    let (delivery, needed_for) =
        login::start(&app, &provider, (acs_url, hint), cookie.fingerprint(), return_to).await?;
    Ok((cookie.header(site, needed_for), send(delivery)).into_response())
}

fn choice_of_providers(app: &App, return_to: &str) -> Response {
    let link =
        |id| format!("<li><a href=\"{}\">{}</a></li>\n", escape(&app.site.login_url(Some(id), return_to)), escape(id));
    let sp = app.service_provider();
    let links: String = sp.identity_providers().map(|provider| link(provider.entity_id())).collect();
    page("Choose where to log in", &format!("<ul>\n{links}</ul>")).into_response()
}

/// The provider's POST is cross-site, so it brings no `SameSite=Lax` cookie. The redirect's GET does.
async fn take_login(Current(app): Current, request: Request) -> Result<Response, Refusal> {
    let incoming = Incoming::read(&app, request).await?;
    #[cfg(feature = "artifact")]
    if let Some(artifact) = sealwax_saml::Artifact::from_parameters(incoming.fields())? {
        return admit(&app, crate::steps::artifact::resolve(&app, artifact).await?).await;
    }
    admit(&app, incoming.decode(&app).await?).await
}

#[cfg(feature = "artifact")]
async fn take_artifact(Current(app): Current, uri: Uri) -> Result<Response, Refusal> {
    let artifact = sealwax_saml::Artifact::from_parameters(uri.query().unwrap_or_default().as_bytes())?;
    let artifact = artifact.ok_or_else(|| error!(Encoding, "expected a SAMLart parameter, or a POST"))?;
    admit(&app, crate::steps::artifact::resolve(&app, artifact).await?).await
}

async fn admit(app: &App, received: Received) -> Result<Response, Refusal> {
    let (message, new_cookie) = (received.message.clone(), BrowserCookie::new(&app.site)?);
    let taken = login::take(app, received, new_cookie.fingerprint()).await;
    let (ticket, is_unsolicited) = taken.map_err(|refused| Refusal::of_login(refused, message))?;
    let cookie = is_unsolicited.then_some(new_cookie);
    let cookie = cookie.map(|cookie| cookie.header(&app.site, login::ARRIVAL_LIFETIME));
    Ok((cookie, Redirect::to(&format!("{}?ticket={ticket}", app.site.finish))).into_response())
}

async fn finish_login(Current(app): Current, request: Request) -> Result<Redirect, Refusal> {
    let (parts, _) = request.into_parts();
    let (visitor, ticket) = (visitor(&parts.extensions)?, parameter(&parts.uri, "ticket").unwrap_or_default());
    let browsers = BrowserCookie::fingerprints(&app.site, &parts.headers);
    Ok(Redirect::to(&login::finish(visitor, &ticket, &browsers).await?))
}

async fn start_logout(Current(app): Current, request: Request) -> Result<Response, Refusal> {
    let (parts, _) = request.into_parts();
    check_same_origin(&app.site, &parts.headers)?;
    let return_to = app.return_url(parameter(&parts.uri, "return_to").as_deref());
    Ok(send(logout::start(visitor(&parts.extensions)?, return_to).await?))
}

/// `SameSite=Lax` still lets a sibling host post with the cookie. A client that sends neither header is no browser.
fn check_same_origin(site: &Site, headers: &HeaderMap) -> Result<(), Error> {
    let is_own = match headers.get("sec-fetch-site") {
        Some(relation) => relation == "same-origin",
        None => headers.get(header::ORIGIN).is_none_or(|found| site.consumers.iter().any(|it| *found == it.origin)),
    };
    is_own.then_some(()).ok_or_else(|| error!(Forbidden, "a logout must be posted from a page at {}", site.origin))
}

/// Needs no cookie, since a cross-site POST or frame brings none.
async fn take_logout(Current(app): Current, request: Request) -> Result<Response, Refusal> {
    if app.settings.signing_key.is_none() {
        let reason = error!(Config, "single logout is off, since the tenant has no signing key");
        return Err(Refusal::new(StatusCode::NOT_FOUND, reason));
    }
    let incoming = Incoming::read(&app, request).await?;
    let is_answer = incoming.is_answer();
    Ok(send(match incoming.decode(&app).await {
        // The root says what it is, whichever parameter it came under.
        Ok(received) if received.message.is_logout_request() => logout::answer_request(&app, received).await?,
        Ok(received) if received.in_response_to.is_some() => logout::take_answer(&app, Ok(received)).await,
        received if is_answer => logout::take_answer(&app, received).await,
        received => logout::answer_request(&app, received?).await?,
    }))
}

fn send(delivery: Delivery) -> Response {
    match delivery {
        Delivery::Redirect(url) => Redirect::to(&url).into_response(),
        Delivery::Post(form) => {
            ([(header::CONTENT_SECURITY_POLICY, form.content_security_policy())], Html(form.to_html())).into_response()
        }
    }
}
