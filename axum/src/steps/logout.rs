//! Logout, started here or by the provider. After a fault of the store, either works when it is tried again.

use std::{sync::Arc, time::Duration};

use sealwax_saml::c14n::{error, trim};
use sealwax_saml::{
    AsyncReplayStore, Delivery, Error, IdentityProvider, Insertion, LogoutRequest, ReplayEntry, Status, SystemRandom,
    Validated, uris,
};

use super::app::{App, Received};
use super::visitor::Visitor;
use crate::records::formats::{Leaving, LoginSummary, PastLogout, Pending};
use crate::records::login::{MOST_PER_SUBJECT, groups, name_group};
use crate::store::replays::Replays;
use crate::trust::providers::DEFAULT_ASSERTION_AGE;

const TIME_TO_RETRY: Duration = Duration::from_secs(10 * 60);
/// Each login loads all its subject's logouts. One that names more is remembered as if it named every session.
const MOST_REMEMBERED_INDEXES: usize = 8;
const MOST_REMEMBERED_BYTES: usize = 512;
/// Without a name, each session takes its own trips to the store.
const MOST_NAMELESS_SESSIONS: usize = 32;

/// The login ends first, so it ends whatever the provider does. Returns where to send the browser.
pub(crate) async fn start(visitor: Visitor<'_>, return_to: String) -> Result<Delivery, Error> {
    let app = visitor.app;
    let login = match visitor.login_id().await? {
        Some(id) => end_own_login(app, &id).await?,
        None => None,
    };
    tolerate(visitor.empty().await, "the ended login's session was not removed");

    let Some(login) = login else { return Ok(Delivery::Redirect(return_to)) };
    let Ok(sp) = app.trusted_for_logout(&login.issuer).await else { return Ok(Delivery::Redirect(return_to)) };
    let has_endpoint =
        |provider: &IdentityProvider| provider.logout_endpoints().iter().any(|it| it.binding().is_some());
    let login = Some(login)
        .filter(|it| sp.logout_url().is_some() && sp.identity_provider(&it.issuer).is_some_and(has_endpoint));
    // With no group it has neither a name nor an index, so a request could end other people's sessions.
    let login = login.filter(|login| !login.groups().is_empty());
    let Some((name_id, login)) = login.and_then(|login| Some((login.name_id()?, login))) else {
        return Ok(Delivery::Redirect(return_to));
    };
    let (outgoing, request) = sp.single_logout().request_sessions(
        &login.issuer,
        &name_id,
        login.session_indexes(),
        app.now(),
        &SystemRandom,
    )?;
    let pending = Pending { request, browser: String::new(), return_to };
    tolerate(app.keep_pending(&pending).await, "the provider's answer to a logout will not be recognized");
    app.sign(outgoing).await
}

async fn end_own_login(app: &App, id: &str) -> Result<Option<LoginSummary>, Error> {
    let Some(login) = app.records.get::<LoginSummary>(id).await? else {
        return Ok(app.records.take::<Leaving>(id).await?.map(|leaving| leaving.login));
    };
    let group = login.groups().pop();
    let group = group.as_deref().map(|group| (group, MOST_PER_SUBJECT));
    let leaving = Leaving { login, expires_at: app.now().saturating_add(TIME_TO_RETRY) };
    tolerate(app.records.put(id, &leaving, group).await, "a retry of this logout would not reach the provider");
    app.records.take::<LoginSummary>(id).await?;
    tracing::info!(issuer = leaving.login.issuer, "logged out");
    Ok(Some(leaving.login))
}

/// Takes the provider's answer to our request. The user is out already, so whatever is wrong with it leads home.
pub(crate) async fn take_answer(app: &App, received: Result<Received, Error>) -> Delivery {
    Delivery::Redirect(check_answer(app, received).await.unwrap_or_else(|reason| {
        tracing::warn!(code = reason.code().as_str(), %reason, "the provider has not confirmed a logout");
        app.settings.home.clone()
    }))
}

/// Returns where the browser wanted to go.
async fn check_answer(app: &App, received: Result<Received, Error>) -> Result<String, Error> {
    let Received { message, in_response_to, .. } = received?;
    let id = &in_response_to.ok_or_else(|| error!(InResponseTo, "the answer to a logout has no InResponseTo"))?;
    let Pending { request, return_to, .. } = app.find_pending(id).await?;
    let (sp, now) = (app.trusted_for_logout(request.peer()).await?, app.now());
    let validated = app.workers.run(move || sp.single_logout().validate_response(&message, &request, now)).await?;
    let answer = validated.check_replay_async(&app.replays()).await?;
    app.records.take::<Pending>(id).await?;
    let is_partial = answer.status().codes().iter().any(|code| code == uris::STATUS_PARTIAL_LOGOUT);
    tracing::info!(
        issuer = answer.issuer(),
        is_partial,
        is_signed = answer.is_signed(),
        "the provider confirmed a logout"
    );
    Ok(return_to)
}

/// An authentic request is always answered, or the provider would not get to its other services (SAML Profiles 4.4.3.4).
pub(crate) async fn answer_request(
    app: &Arc<App>,
    Received { message, issuer, .. }: Received,
) -> Result<Delivery, Error> {
    let (sp, now) = (app.trusted_for_logout(&issuer).await?, app.now());
    let validating = sp.clone();
    let outgoing = match app.workers.run(move || validating.single_logout().validate_request(&message, now)).await {
        Ok(validated) => {
            // A task of its own, so that it takes effect even if the browser has gone.
            let age = sp.identity_provider(&issuer).and_then(IdentityProvider::longest_assertion_age);
            let obeyed = tokio::spawn(obey(app.clone(), validated, age.unwrap_or_default())).await;
            let (request, status) = obeyed.map_err(|fault| error!(External, "the logout did not finish: {fault}"))?;
            sp.single_logout().respond(&request, &status, app.now(), &SystemRandom)?
        }
        Err(reason) => {
            let outgoing = sp.single_logout().respond_to_refused(&reason, now, &SystemRandom)?;
            tracing::warn!(code = reason.code().as_str(), %reason, "the provider's logout is answered with a failure");
            outgoing
        }
    };
    app.sign(outgoing).await
}

async fn obey(app: Arc<App>, validated: Validated<LogoutRequest>, assertion_age: Duration) -> (LogoutRequest, Status) {
    let request = validated.allow_retry_async(&Logged(app.replays())).await;
    let issuer = request.issuer();
    match end_logins(&app, &request, assertion_age).await {
        Ok(0) if !request.is_repeat() => tracing::warn!(
            issuer,
            "the provider's logout matches no login: it had ended, or its NameID or SessionIndex was another"
        ),
        Ok(ended) => tracing::info!(issuer, ended, "the provider logged a user out"),
        Err(reason) => {
            tracing::error!(issuer, code = reason.code().as_str(), %reason, "the provider's logout may not have ended every login");
            return (request, Status::new(uris::STATUS_RESPONDER));
        }
    }
    (request, Status::success())
}

/// A logout goes on after a fault of the replay store, which would otherwise pass unnoticed.
struct Logged<'s>(Replays<'s>);

impl AsyncReplayStore for Logged<'_> {
    async fn insert(&self, entry: &ReplayEntry) -> Result<Insertion, Error> {
        let outcome = self.0.insert(entry).await;
        tolerate(outcome.clone().map(drop), "a repeat of the provider's logout will not be recognized");
        outcome
    }
}

async fn end_logins(app: &App, request: &LogoutRequest, assertion_age: Duration) -> Result<usize, Error> {
    let mut groups = groups(request.issuer(), Some(request.name_id()), request.session_indexes());
    if groups.len() > MOST_NAMELESS_SESSIONS {
        return Err(error!(Limit, "the request has a blank NameID and over {MOST_NAMELESS_SESSIONS} session indexes"));
    }
    // A store too full to remember the logout must still end the logins.
    let remembered = remember(app, request, &groups, assertion_age).await;
    if request.name_id().is_blank() {
        // Under a key of version 1, such a login is in its name's group.
        groups.push(name_group(request.issuer(), request.name_id()));
    }
    let mut ended = 0;
    for group in &groups {
        for login in app.records.list::<LoginSummary>(group).await? {
            if request.ends_login(
                &login.issuer,
                login.name_id().as_ref(),
                login.session_indexes(),
                Some(login.issued_at),
            ) {
                ended += usize::from(app.records.take::<LoginSummary>(&login.id).await?.is_some());
            }
        }
    }
    remembered.map(|()| ended)
}

/// For the assertions that it overtook, until the last of them is too old.
async fn remember(app: &App, request: &LogoutRequest, groups: &[String], age: Duration) -> Result<(), Error> {
    let indexes = request.session_indexes().iter().map(|index| trim(index)).filter(|index| !index.is_empty());
    let mut logout = PastLogout {
        session_indexes: indexes.map(String::from).collect(),
        issued_at: request.issue_instant(),
        expires_at: request.issue_instant().saturating_add(age.max(DEFAULT_ASSERTION_AGE)),
    };
    let bytes: usize = logout.session_indexes.iter().map(String::len).sum();
    if logout.session_indexes.len() > MOST_REMEMBERED_INDEXES || bytes > MOST_REMEMBERED_BYTES {
        // A moment later, so that a tie still counts.
        logout.issued_at = logout.issued_at.saturating_add(Duration::from_nanos(1));
        logout.session_indexes.clear();
    }
    for group in groups {
        app.records.put(&[group, request.id()].concat(), &logout, Some((group, MOST_PER_SUBJECT))).await?;
    }
    Ok(())
}

/// For a write without which a logout is still worth finishing.
fn tolerate(outcome: Result<(), Error>, consequence: &str) {
    if let Err(reason) = outcome {
        tracing::warn!(code = reason.code().as_str(), %reason, "{consequence}");
    }
}
