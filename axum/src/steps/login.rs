//! A login in three steps: the request, the provider's answer, and the browser coming for it with its cookies.
//! Only in the last does anyone become logged in. Any fault of the store fails the login.

use std::{sync::Arc, time::Duration};

use sealwax_saml::c14n::{Quoted, error, trim};
use sealwax_saml::{AuthnRequest, Delivery, Error, ErrorCode, Login, Message, ServiceProvider, SystemRandom};

use super::app::{App, Received};
use super::visitor::Visitor;
use crate::records::formats::{Arrival, LoginSummary, PastLogout, Pending, StoredLogin};
use crate::records::login::MOST_PER_SUBJECT;
use crate::secret::random_token;

/// Time to follow one redirect, on a node whose clock may be ahead.
pub(crate) const ARRIVAL_LIFETIME: Duration = Duration::from_secs(5 * 60);

/// The entity ID of the provider to ask, or `None` if the user must choose.
pub(crate) async fn choose_provider(app: &App, wanted: Option<String>) -> Result<Option<String>, Error> {
    let sp = app.trusted(wanted.as_deref().unwrap_or_default()).await?;
    let must_choose =
        app.providers.has_federation() || (app.providers.are_several() && sp.identity_providers().len() > 0);
    match (wanted, sp.identity_providers().next()) {
        (Some(id), _) => expect_trusted(&sp, &id).map(|()| Some(id)),
        (None, _) if must_choose => match app.settings.has_chooser {
            true => Ok(None),
            false => Err(error!(Issuer, "the login names no provider, and the chooser is off; link to Sso::login_url")),
        },
        (None, Some(only)) => Ok(Some(only.entity_id().into())),
        (None, None) => Err(app.why_no_provider()),
    }
}

fn expect_trusted(sp: &ServiceProvider, provider: &str) -> Result<(), Error> {
    let unknown = || error!(Issuer, "the provider {} is not configured, or is withdrawn", Quoted::new(provider));
    sp.identity_provider(provider).map(drop).ok_or_else(unknown)
}

/// Returns the request, and how long the browser must keep the cookie whose fingerprint is `browser`.
pub(crate) async fn start(
    app: &App,
    provider: &str,
    (acs_url, login_hint): (Option<&str>, Option<String>),
    browser: String,
    return_to: String,
) -> Result<(Delivery, Duration), Error> {
    let request = acs_url.into_iter().fold(app.settings.request.clone(), AuthnRequest::with_acs_url);
    let request = login_hint.into_iter().fold(request, |request, hint| request.with_parameter("login_hint", hint));
    let (sp, now) = (app.providers.including(provider).await?, app.now());
    let (outgoing, request) = sp.request_login(provider, &request, now, &SystemRandom)?;
    #[cfg(feature = "artifact")]
    let outgoing = super::artifact::prepare(app, &sp, outgoing, &request)?;
    let delivery = app.sign(outgoing).await?;
    let needed_for = request.expires_at().saturating_duration_since(now).saturating_add(ARRIVAL_LIFETIME);
    app.keep_pending(&Pending { request, browser, return_to }).await?;
    Ok((delivery, needed_for))
}

/// Why a Response was refused, and where the login that it claims to answer was to lead.
pub(crate) struct Refused {
    pub(crate) error: Error,
    pub(crate) return_to: Option<String>,
}

impl From<Error> for Refused {
    fn from(error: Error) -> Self {
        Self { error, return_to: None }
    }
}

/// Takes a provider's Response. Returns a ticket for [`finish`], and whether the login is tied to `poster`, the
/// fingerprint of a new cookie: no browser started an unsolicited login, so it is tied to the one that posts it.
pub(crate) async fn take(app: &App, received: Received, poster: String) -> Result<(String, bool), Refused> {
    let Received { message, issuer, in_response_to } = received;
    let not_pending = match in_response_to {
        None => None,
        Some(id) => match app.find_pending(&id).await {
            Ok(pending) => {
                let return_to = Some(pending.return_to.clone());
                let ticket = take_answer(app, message, pending).await.map_err(|error| Refused { error, return_to })?;
                return Ok((ticket, false));
            }
            Err(fault) if fault.code() == ErrorCode::InResponseTo => Some(fault),
            Err(fault) => return Err(fault.into()),
        },
    };
    // An ID that is not pending may be one that the provider made up, and is allowed to.
    match (take_unsolicited(app, message, &issuer, poster).await, not_pending) {
        (Err(fault), Some(not_pending)) if matches!(fault.code(), ErrorCode::InResponseTo | ErrorCode::Issuer) => {
            Err(error!(InResponseTo, "{not_pending}; nor does it pass as unsolicited: {fault}").into())
        }
        (outcome, _) => Ok((outcome?, true)),
    }
}

async fn take_answer(app: &App, message: Arc<Message<'static>>, pending: Pending) -> Result<String, Error> {
    let (id, Pending { request, browser, return_to }) = (&pending.request.id().to_owned(), pending);
    let (sp, now) = (app.trusted(request.peer()).await?, app.now());
    let validated = app.workers.run(move || sp.validate_response(&message, &request, now)).await?;
    let login = validated.check_replay_async(&app.replays()).await?;
    app.records.take::<Pending>(id).await?;
    await_browser(app, &login, browser, return_to).await
}

async fn take_unsolicited(
    app: &App,
    message: Arc<Message<'static>>,
    issuer: &str,
    browser: String,
) -> Result<String, Error> {
    let (sp, now, return_to) = (app.trusted(issuer).await?, app.now(), app.return_url(message.relay_state()));
    let validated = app.workers.run(move || sp.validate_unsolicited_response(&message, now)).await?;
    await_browser(app, &validated.check_replay_async(&app.replays()).await?, browser, return_to).await
}

async fn await_browser(app: &App, login: &Login, browser: String, return_to: String) -> Result<String, Error> {
    let (ticket, (login, group)) = (random_token::<16>()?, keep(app, login).await?);
    let expires_at = app.now().saturating_add(ARRIVAL_LIFETIME);
    let group = group.as_deref().map(|group| (group, MOST_PER_SUBJECT));
    app.records.put(&ticket, &Arrival { login, browser, return_to, expires_at }, group).await?;
    Ok(ticket)
}

/// Returns the login's ID and group. From here on, single logout finds it.
async fn keep(app: &App, login: &Login) -> Result<(String, Option<String>), Error> {
    report_oddities(login);
    let now = app.now();
    let summary = LoginSummary::new(random_token::<16>()?, login, now.saturating_add(app.settings.session_lifetime));
    if summary.expires_at <= now {
        return Err(error!(Expired, "the provider's session ended at {}, and it is {now}", summary.expires_at));
    }
    let stored = StoredLogin::new(summary.clone(), login);
    let mut groups = stored.groups();
    let group = groups.pop();
    if !groups.is_empty() {
        return Err(error!(Limit, "the login has several session indexes and no NameID, so a logout could miss it"));
    }
    if let Some(tenancy) = &app.tenancy {
        tenancy.check_email(login.profile())?;
        tenancy.check_is_not_ended(login)?;
        tenancy.term.keep(&app.records, app.settings.session_lifetime).await?;
    }
    #[cfg(feature = "federation")]
    let stored = super::queried::keep_provider(app, stored).await?;
    app.records.put_login(&stored, &summary, group.as_deref(), app.settings.body_limit / 2).await?;
    // A logout writes and then reads too, so one of the two always sees the other.
    if let Some(group) = &group
        && app.records.list::<PastLogout>(group).await?.iter().any(|logout| overtook(logout, &summary))
    {
        app.records.take::<LoginSummary>(&stored.id).await?;
        return Err(error!(Expired, "the provider logged the user out after it issued this assertion; start again"));
    }
    Ok((stored.id, group))
}

/// It names attributes, and never their values.
fn report_oddities(login: &Login) {
    let issuer = login.issuer();
    for attribute in login.out_of_scope() {
        tracing::warn!(
            issuer,
            attribute = attribute.name(),
            values = attribute.values().len(),
            "values that are out of scope are left out"
        );
    }
    #[cfg(feature = "encryption")]
    if let Some(cipher) = login.cipher().filter(|cipher| !cipher.is_authenticated()) {
        tracing::warn!(issuer, %cipher, "the login is encrypted with CBC, which is weak; have the provider use GCM");
    }
}

/// SAML Core 3.7.3.1. Times are often whole seconds, so a tie counts only if the very session is named.
fn overtook(logout: &PastLogout, login: &LoginSummary) -> bool {
    let mut indexes = login.session_indexes().map(trim).filter(|index| !index.is_empty()).peekable();
    if logout.session_indexes.is_empty() || indexes.peek().is_none() {
        return login.issued_at < logout.issued_at;
    }
    login.issued_at <= logout.issued_at
        && indexes.any(|index| logout.session_indexes.iter().any(|named| named == index))
}

/// Begins the session, and returns where the browser wanted to go. `browsers` are the fingerprints of its cookies.
pub(crate) async fn finish(visitor: Visitor<'_>, ticket: &str, browsers: &[String]) -> Result<String, Error> {
    let (records, origin) = (&visitor.app.records, &visitor.app.site.origin);
    let arrival = records.take::<Arrival>(ticket).await?;
    let arrival =
        arrival.ok_or_else(|| error!(Replay, "the login's ticket is unknown, used or expired; start again"))?;

    // Without this, an attacker could have a victim's browser post the attacker's own login.
    if !browsers.contains(&arrival.browser) {
        records.take::<LoginSummary>(&arrival.login).await?;
        return Err(error!(
            InResponseTo,
            "this browser did not start the login at {origin}, or it blocks cookies; start again"
        ));
    }
    let login = records.get::<StoredLogin>(&arrival.login).await?;
    let login = login.ok_or_else(|| error!(Expired, "the login ended before the browser came for it; start again"))?;
    expect_trusted(&*visitor.app.trusted(&login.issuer).await?, &login.issuer)?;
    visitor.log_in(&login).await?;
    tracing::info!(issuer = login.issuer, expires_at = %login.expires_at, "logged in");
    Ok(arrival.return_to)
}
