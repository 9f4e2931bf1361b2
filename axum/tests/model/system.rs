//! The real applications, driven through their routes.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use axum::http::{Request, StatusCode};
use axum::{Router, routing::get};
use sealwax_saml::{AuthnRequest, ErrorCode, IdentityProvider, RequestedAuthnContext, ServiceProvider, Timestamp};
use tower_sessions::Session;

use super::flaky::Flaky;
use super::reference::{Model, SESSION_LIFETIME, earlier};
use super::steps::*;
use super::support::{Browser, Clock, IDP, Reply, SP, key, minutes};
use super::written::{MFA, Written, aggregate, request_id};
use crate::store::backend::Backend;
use crate::trust::follower::Follower;
use crate::{MetadataSource, Sso, Store, User};

const FOLDERS: [&str; 2] = ["https://app.example.com/saml", "https://app.example.com/b/saml"];

pub(super) struct System {
    clock: Clock,
    store: Arc<Flaky>,
    served: Arc<Mutex<Result<String, &'static str>>>,
    /// By application and node.
    nodes: [Vec<Node>; 2],
    browsers: [Browser; 2],
    answers: Vec<(Answer, String)>,
    logouts: Vec<(Logout, String)>,
    accepted: BTreeSet<usize>,
}

struct Node {
    sso: Sso,
    router: Router,
    follower: Follower,
}

/// The number of the answer that logged the user in. It also marks the session as this person's.
async fn who(user: Option<User>, session: Session) -> String {
    let Some(user) = user else { return String::new() };
    let (number, person) = user.attribute_values("a").next().unwrap().split_once(' ').unwrap();
    let owner = session.insert_value("owner", person.into()).await.unwrap();
    assert_eq!(owner, None, "person {person} has inherited another's session");
    number.into()
}

impl System {
    pub(super) async fn start(backend: Arc<dyn Backend>) -> Self {
        let mut system = Self {
            // Redis and the session layer go by the system's clock, so ours must not be behind it.
            clock: Clock::at(Timestamp::from_unix_seconds(Timestamp::now().unix_seconds() + 3600)),
            store: Arc::new(Flaky::new(backend)),
            served: Arc::new(Mutex::new(Ok(aggregate(KEYS[0])))),
            nodes: Default::default(),
            browsers: [(); 2].map(|()| Browser { app: Router::new(), cookies: Default::default() }),
            answers: Vec::new(),
            logouts: Vec::new(),
            accepted: BTreeSet::new(),
        };
        let demands =
            AuthnRequest::new().forcing_authentication().with_authn_context(RequestedAuthnContext::exact([MFA]));
        for app in [0, 0, 1, 1] {
            let (clock, served) = (system.clock.clone(), system.served.clone());
            let sso = Sso::builder(ServiceProvider::new(SP, &format!("{}/acs", FOLDERS[app])))
                .with_signing_key(key("sp"))
                .with_store(Store::new(system.store.clone()))
                .with_request(if app == 0 { demands.clone() } else { AuthnRequest::new() })
                .with_session_lifetime(Duration::from_secs(SESSION_LIFETIME))
                .with_clock(move || clock.now())
                .build()
                .unwrap();
            let source = MetadataSource::unsigned([IDP], move || std::future::ready(served.lock().unwrap().clone()));
            let source = source.configuring(IdentityProvider::allowing_unsolicited);
            let follower = Follower::start(&sso.0.providers, source).await.unwrap();
            system.nodes[app].push(Node { router: sso.attach(Router::new().route("/who", get(who))), sso, follower });
        }
        system
    }

    /// `model` is the state before `step`.
    pub(super) async fn apply(&mut self, step: &Step, model: &Model) {
        match *step {
            Step::Answer(answer, trip) => {
                self.issue_answer(answer, model).await;
                self.post_answer(earlier(&self.answers, 0), trip, model).await;
            }
            Step::PostAnswer(back, trip) => self.post_answer(earlier(&self.answers, back), Some(trip), model).await,
            Step::Logout(logout @ Logout { app, key, name, indexes }, trip) => {
                let acs = &format!("{}/acs", FOLDERS[app]);
                self.logouts
                    .push((logout, Written { acs, key, name, indexes, ..Written::at(self.clock.now()) }.logout_form()));
                self.post_logout(earlier(&self.logouts, 0), trip, model).await;
            }
            Step::PostLogout(back, trip) => self.post_logout(earlier(&self.logouts, back), Some(trip), model).await,
            Step::Leave { app, browser, trip } => self.leave(app, browser, trip, model).await,
            Step::Refresh { app, node, copy } => {
                let (usual, end) = (aggregate(KEYS[0]), self.clock.now().saturating_add(minutes(10)));
                *self.served.lock().unwrap() = match copy {
                    Served::Key(key) => Ok(aggregate(key)),
                    Served::Brief => Ok(usual.replace("Name='all'", &format!("validUntil='{end}'"))),
                    Served::Edited((from, to)) => Ok(usual.replace(from, to)),
                    Served::CutShort => Ok(aggregate(KEYS[1]).replace("</EntitiesDescriptor>", "")),
                    Served::Unreachable => Err("no route"),
                };
                let Node { sso, follower, .. } = &mut self.nodes[app][node];
                follower.refresh(&sso.0.providers).await;
            }
            Step::Wait(seconds) => self.clock.advance(Duration::from_secs(seconds)),
            Step::Settle => self.store.settle().await,
        }
    }

    pub(super) async fn check(&mut self, model: &Model) {
        for (app, browser) in [(0, 0), (0, 1), (1, 0), (1, 1)] {
            let (found, seat) = (self.who(app, browser).await, &model.seats[app][browser]);
            let is_possible = seat.iter().any(|login| login.map(|(number, _)| number) == found);
            assert!(is_possible, "browser {browser} has {found:?} at application {app}, not one of {seat:?}");
            assert!(found.is_none_or(|number| self.accepted.contains(&number)), "a refused login took effect");

            let [own, other] = [app, 1 - app].map(|app| self.nodes[app][0].sso.0.site.cookie_name("session"));
            let cookies = self.browsers[browser].cookies.get(&own).map(|id| (other, id.clone())).into_iter().collect();
            let mut thief = Browser { app: self.nodes[1 - app][0].router.clone(), cookies };
            assert_eq!(thief.get("/who").await.body, "", "a session of application {app} counts at the other");
        }
    }

    async fn who(&mut self, app: usize, browser: usize) -> Option<usize> {
        let node = self.answers.len() % 2;
        let reply = self.at(app, node, browser).get("/who").await;
        assert_eq!(reply.status, StatusCode::OK);
        reply.body.parse().ok()
    }

    fn at(&mut self, app: usize, node: usize, browser: usize) -> &mut Browser {
        self.browsers[browser].app = self.nodes[app][node].router.clone();
        &mut self.browsers[browser]
    }

    async fn issue_answer(&mut self, answer: Answer, model: &Model) {
        let Answer { app, browser, key, person, indexes, class, .. } = answer;
        let (acs, now) = (&format!("{}/acs", FOLDERS[app]), self.clock.now());
        let attribute = &format!("{} {person}", self.answers.len());
        let mut written = Written { acs, key, name: NAMES[person], indexes, class, attribute, ..Written::at(now) };
        written.authenticated_at = now.saturating_sub(minutes(if answer.is_day_old { 24 * 60 } else { 0 }));
        if let Some(node) = answer.asked_by {
            let reply = self.at(app, node, browser).get(&format!("{}/login", FOLDERS[app])).await;
            assert_eq!(reply.refusal.is_none(), model.trusted_key(app, node).is_some(), "{reply:?}");
            written.request_id = reply.refusal.is_none().then(|| request_id(&reply.message()));
        }
        self.answers.push((answer, written.form()));
    }

    async fn post_answer(&mut self, number: Option<usize>, trip: Option<Trip>, model: &Model) {
        let Some((number, trip)) = number.zip(trip) else { return };
        let (Answer { app, browser, .. }, form) = self.answers[number].clone();
        self.store.arm(trip.fault);
        let mut reply = self.at(app, trip.node, browser).post_across(&format!("{}/acs", FOLDERS[app]), &form).await;
        if reply.refusal.is_none() {
            let node = if model.trusted_key(app, 1 - trip.node).is_some() { 1 - trip.node } else { trip.node };
            reply = self.at(app, node, browser).get(reply.location()).await;
        }
        self.store.arm(None);
        if reply.status == StatusCode::SEE_OTHER {
            assert!(self.accepted.insert(number), "answer {number} was accepted twice");
            assert_eq!(self.who(app, browser).await, Some(number));
        }
    }

    async fn post_logout(&mut self, number: Option<usize>, trip: Option<Trip>, model: &Model) {
        let Some((number, trip)) = number.zip(trip) else { return };
        let ((logout, form), now) = (self.logouts[number].clone(), self.clock.now());
        let (mut provider, store) = (self.at(logout.app, trip.node, 0).clone(), self.store.clone());
        let mut post = async |fault| {
            store.arm(fault);
            let reply = provider.post_across(&format!("{}/slo", FOLDERS[logout.app]), &form).await;
            store.arm(None);
            reply
        };
        let mut reply = post(trip.fault).await;
        if model.trusted_key(logout.app, trip.node) != Some(logout.key) {
            return assert_eq!(reply.status, StatusCode::BAD_REQUEST);
        }
        if trip.fault.is_some() && reply.logout_status(now) == "Responder" {
            reply = post(None).await;
        }
        assert_eq!(reply.logout_status(now), if model.is_stale(number) { "Requester" } else { "Success" });
    }

    async fn leave(&mut self, app: usize, browser: usize, trip: Trip, model: &Model) {
        let login = self.who(app, browser).await.map(|number| self.answers[number].0);
        let must_ask = login.is_some_and(|it| (NAMES[it.person], it.indexes) != ("", &[""]))
            && model.trusted_key(app, trip.node).is_some();
        let (mut copy, store) = (self.at(app, trip.node, browser).clone(), self.store.clone());
        let mut post = async |fault| -> Reply {
            store.arm(fault);
            let reply = self.browsers[browser].send(Request::post(format!("{}/logout", FOLDERS[app])), "").await;
            store.arm(None);
            reply
        };
        let mut reply = post(trip.fault).await;
        if reply.refusal.as_ref().is_some_and(|refusal| refusal.error().code() == ErrorCode::Store) {
            reply = post(None).await;
        }
        assert!(!must_ask || reply.message().is_logout_request(), "the provider was not told");
        assert_eq!(copy.get("/who").await.body, "", "a copy of the cookie outlived the logout");
    }
}
