//! The real nodes, driven through their routes, each outcome compared with the model's.

use std::collections::BTreeMap;
use std::sync::Arc;
use std::time::Duration;

use sealwax_saml::{ErrorCode, ServiceProvider};

use super::super::flaky::Flaky;
use super::super::steps::{Effect, Fault};
use super::super::written::{Written, request_id};
use super::reference::*;
use super::saas::{Saas, Surfer, customer, provider};
use super::steps::*;
use crate::Store;
use crate::site::Site;
use crate::store::backend::Backend;
use crate::tenants::{TenantSettings, TenantsBuilder};

const HOSTILE_SHARE: usize = 3;
/// Later, the store may forget a removal, whose sessions have all ended.
const LONGEST_STORY: u64 = 2 * 60 * 60;
const SESSIONS_CHECKED: usize = 6;

type Stored = Option<(Row, TenantSettings)>;

pub(super) struct System {
    model: Model,
    store: Arc<Flaky>,
    nodes: [Saas; 2],
    /// By name: the row, and the one before it.
    rows: [[Stored; 2]; 3],
    customers: usize,
    browsers: [Surfer; 2],
    /// By browser and name, the session whose cookie it has.
    seats: BTreeMap<(usize, usize), usize>,
    forms: Vec<String>,
    /// For each session, the browser as it was when that began.
    copies: Vec<Surfer>,
    /// Whom each account key has stood for: a name, a customer, an issuer and a person.
    accounts: BTreeMap<String, [usize; 4]>,
}

fn configure(builder: TenantsBuilder) -> TenantsBuilder {
    builder.with_session_lifetime(Duration::from_secs(SESSION_LIFETIME))
}

fn session_cookie(node: &Saas, name: usize) -> String {
    Site::of(&ServiceProvider::new("", &node.url(NAMES[name], "/saml/acs"))).unwrap().cookie_name("session")
}

impl System {
    pub(super) async fn start(pattern: &'static str, backend: Arc<dyn Backend>) -> Self {
        let store = Arc::new(Flaky::new(backend));
        let first = Saas::on(pattern, Store::new(store.clone()), configure);
        let mut system = Self {
            model: Model::default(),
            store,
            browsers: [first.surfer(), first.surfer()],
            nodes: [first.another_node(configure), first],
            rows: Default::default(),
            customers: 0,
            seats: BTreeMap::new(),
            forms: Vec::new(),
            copies: Vec::new(),
            accounts: BTreeMap::new(),
        };
        for name in (0..NAMES.len()).rev() {
            system.change(name, Change::SignUp);
            let (is_forged, has_own_domain, has_common_id) = (false, true, name == HOSTILE);
            let answer =
                Answer { name, browser: 0, asked_by: None, person: 0, is_forged, has_own_domain, has_common_id };
            system.apply(Step::Answer(answer, Some(Trip { node: 0, fault: None }))).await;
        }
        system
    }

    pub(super) async fn apply(&mut self, step: Step) {
        match step {
            Step::Change { name, change, reload } => {
                self.change(name, change);
                if let Some(trip) = reload {
                    self.reload(name, trip).await;
                }
            }
            Step::Answer(answer, trip) => {
                self.issue(answer).await;
                if let Some(trip) = trip {
                    self.post(self.forms.len() - 1, answer.name, trip).await;
                }
            }
            Step::PostAnswer { back, elsewhere, trip } => {
                let number = self.forms.len().saturating_sub(back + 1);
                self.post(number, (self.model.answers[number].answer.name + elsewhere) % NAMES.len(), trip).await;
            }
            Step::Logout { name, person, is_forged, trip } => self.log_out(name, person, is_forged, trip).await,
            Step::Leave { name, browser, trip } => self.leave(name, browser, trip).await,
            Step::Flood { node } => self.flood(node).await,
            Step::Restart { node } => {
                (self.nodes[node], self.model.views[node]) = (self.nodes[node].another_node(configure), [None; 3]);
            }
            Step::Database { is_down } => {
                (self.model.is_down, self.nodes[0].database.lock().unwrap().is_down) = (is_down, is_down);
            }
            Step::Wait(seconds) if self.model.now + seconds < LONGEST_STORY => {
                self.model.now += seconds;
                self.nodes[0].clock.advance(Duration::from_secs(seconds));
            }
            Step::Wait(_) => {}
            Step::Settle => self.store.settle().await,
        }
    }

    /// Tries the cookies of the latest sessions, and those of the very latest at the next tenant.
    pub(super) async fn check(&mut self, node: usize) {
        for index in self.copies.len().saturating_sub(SESSIONS_CHECKED)..self.copies.len() {
            let Session { number, .. } = self.model.sessions[index];
            let Answer { name, person, .. } = self.model.answers[number].answer;
            let View::Tenant(row, era) = self.reach(node, name).await else { continue };
            let found = self.copies[index].at(&self.nodes[node]).who(NAMES[name]).await;
            assert!(self.model.visit(index, row, era).allows(!found.is_empty()), "answer {number} has {found:?}");
            assert!(found.is_empty() || found == format!("{}@{}{number}", PEOPLE[person], NAMES[name]), "{found}");
        }
        let name = self.model.answers[self.model.sessions.last().unwrap().number].answer.name;
        let next = (name + 1) % NAMES.len();
        if let View::Tenant(..) = self.reach(node, next).await {
            let mut copy = self.copies.last().unwrap().clone();
            let url = copy.node.url(NAMES[name], "/");
            let cookie = |name: usize| session_cookie(&self.nodes[node], name);
            let id = copy.jar(&url).cookies[&cookie(name)].clone();
            let mut thief = self.nodes[node].surfer();
            thief.jar(&copy.node.url(NAMES[next], "/")).cookies.insert(cookie(next), id);
            assert_eq!(thief.who(NAMES[next]).await, "", "a session of {} counts at the next", NAMES[name]);
        }
    }

    /// Makes any look-up that is due, so that a fault which is armed afterwards meets the step itself.
    async fn reach(&mut self, node: usize, name: usize) -> View {
        let (view, reply) = (self.model.view(node, name), self.nodes[node].surfer().get(NAMES[name], "/who").await);
        let expected = match view {
            View::Tenant(..) => 200,
            View::Nobody => 404,
            View::Failed => 503,
        };
        assert_eq!(reply.status, expected, "node {node} should go by {view:?} for {}", NAMES[name]);
        view
    }

    fn change(&mut self, name: usize, change: Change) {
        let [current, earlier] = self.rows[name].clone();
        let trusting = |row: Row| provider(ISSUERS[row.issuer.unwrap()], KEYS[row.key]).allowing_unsolicited();
        let next = match (change, current.clone()) {
            (Change::Remove, _) => None,
            (Change::Undo, _) if earlier.is_some() => earlier,
            (Change::SignUp, _) | (_, None) => {
                self.customers += 1;
                let (customer_number, key) = (self.customers, usize::from(name == HOSTILE));
                let row = Row { customer: customer_number, endings: 0, issuer: Some(0), key, has_domains: false };
                let share = if name == HOSTILE { HOSTILE_SHARE } else { 1000 };
                Some((row, customer(trusting(row)).with_share(share)))
            }
            (change, Some((row, settings))) => {
                self.customers += 1;
                let ended = Row { endings: self.customers, ..row };
                let replaced = |row: Row| (row, settings.clone().with_provider(trusting(row)));
                Some(match (change, row.issuer, row.has_domains) {
                    (Change::OtherKey, Some(_), _) => replaced(Row { key: 1 - row.key, ..row }),
                    (Change::NoProvider, Some(_), _) => (Row { issuer: None, ..ended }, settings.without_provider()),
                    (Change::EndSessions, ..) => (ended, settings.ending_sessions()),
                    (Change::ToggleDomains, _, true) => {
                        (Row { has_domains: false, ..row }, settings.without_email_domains())
                    }
                    (Change::ToggleDomains, _, false) => {
                        (Row { has_domains: true, ..row }, settings.with_email_domains(["own.test"]).unwrap())
                    }
                    (_, None, _) => replaced(Row { issuer: Some(0), ..row }),
                    (_, Some(issuer), _) => replaced(Row { issuer: Some(1 - issuer), ..ended }),
                })
            }
        };
        self.nodes[0].save(NAMES[name], next.as_ref().map(|(_, settings)| settings));
        self.model.rows[name] = next.as_ref().map(|(row, _)| *row);
        self.rows[name] = [next, current];
    }

    /// The store is read, and then written if there is a change.
    async fn reload(&mut self, name: usize, Trip { node, fault }: Trip) {
        let fault = fault.filter(|fault| fault.after == 0 || self.model.has_changed(name));
        self.store.arm(fault);
        let outcome = self.nodes[node].tenants.reload(NAMES[name]).await;
        self.store.arm(None);
        if matches!(fault, None | Some(Fault { after: 1, effect: Effect::AtOnce })) {
            self.model.look_up(node, name);
        }
        assert_eq!(outcome.is_err(), fault.is_some() || self.model.is_down);
        if outcome.is_err() {
            self.model.fail(node, name);
        }
    }

    /// The issuer and key of whoever signs for this name.
    fn signer(&self, name: usize, is_forged: bool) -> (usize, usize) {
        let row = self.rows[name].iter().flatten().next().map(|(row, _)| *row);
        (row.and_then(|row| row.issuer).unwrap_or(0), row.map_or(0, |row| row.key) ^ usize::from(is_forged))
    }

    fn written(&self, (issuer, key): (usize, usize), person: usize) -> Written<'static> {
        Written { issuer: ISSUERS[issuer], key: KEYS[key], name: PEOPLE[person], ..self.nodes[0].alice() }
    }

    async fn issue(&mut self, answer: Answer) {
        let (name, attribute) = (answer.name, &self.forms.len().to_string());
        let signer @ (issuer, key) = self.signer(name, answer.is_forged);
        let email = if answer.has_own_domain { "a@own.test" } else { "a@foreign.test" };
        let id = answer.has_common_id.then_some("_common");
        let (mut written, mut asked_in) =
            (Written { attribute, email, id, ..self.written(signer, answer.person) }, None);
        if let Some(node) = answer.asked_by
            && let View::Tenant(row, era) = self.reach(node, name).await
        {
            let reply = self.browsers[answer.browser].at(&self.nodes[node]).get(NAMES[name], "/saml/login").await;
            assert_eq!(reply.refusal.is_none(), row.issuer.is_some(), "{reply:?}");
            if row.issuer.is_some() {
                (written.request_id, asked_in) = (Some(request_id(&reply.message())), Some(era));
            }
        }
        self.forms.push(self.nodes[0].form(NAMES[name], &written));
        self.model.answers.push(Issued { answer, issuer, key, at: self.model.now, asked_in });
    }

    async fn post(&mut self, number: usize, name: usize, Trip { node, fault }: Trip) {
        let (view, Issued { answer, issuer, .. }) = (self.reach(node, name).await, self.model.answers[number]);
        let browser = self.browsers[answer.browser].at(&self.nodes[node]);
        self.store.arm(fault);
        let reply = browser.arrive(NAMES[name], &self.forms[number]).await;
        self.store.arm(None);
        let code = reply.refusal.as_ref().map(|refusal| refusal.error().code());
        let is_full = name == HOSTILE && matches!(code, Some(ErrorCode::Limit | ErrorCode::Store));
        let expected = self.model.post(number, name, view, fault.is_some() || is_full);
        assert!(expected.allows(code.is_none()), "answer {number} at {view:?} should be {expected:?}: {reply:?}");

        let View::Tenant(row, era) = view else { return };
        let earlier = self.seats.get(&(answer.browser, name)).map(|&seat| &mut self.model.sessions[seat]);
        if let Some(earlier) = earlier.filter(|it| it.era == era && expected != Truth::No) {
            earlier.lives = earlier.lives.min(if code.is_none() { Truth::No } else { Truth::Perhaps });
        }
        if code.is_none() {
            self.seats.insert((answer.browser, name), self.copies.len());
            self.copies.push(browser.clone());
            self.model.begin(number, era);
            let (key, owner) =
                (browser.get(NAMES[name], "/account").await.body, [name, row.customer, issuer, answer.person]);
            assert_eq!(*self.accounts.entry(key).or_insert(owner), owner, "two accounts have one key");
            assert_eq!(self.accounts.values().filter(|it| **it == owner).count(), 1, "one account has two keys");
        }
    }

    async fn log_out(&mut self, name: usize, person: usize, is_forged: bool, Trip { node, fault }: Trip) {
        let (view, signer) = (self.reach(node, name).await, self.signer(name, is_forged));
        let written = self.written(signer, person);
        self.store.arm(fault);
        let mut status = self.nodes[node].log_out(NAMES[name], &written).await;
        self.store.arm(None);
        if status.as_deref() == Some("Responder") {
            status = self.nodes[node].log_out(NAMES[name], &written).await;
        }
        // A late removal must not meet a login that the model has yet to see.
        self.store.settle().await;
        let is_authentic = matches!(view, View::Tenant(row, _) if (row.issuer, row.key) == (Some(signer.0), signer.1));
        assert_eq!(status.is_some(), is_authentic);
        // With its share full, the hostile tenant's logout ends logins but is not remembered.
        assert!(status.as_deref().is_none_or(|it| it == "Success" || name == HOSTILE), "{status:?}");
        if is_authentic {
            self.model.log_out(name, signer.0, person, status.as_deref() == Some("Success"));
        }
    }

    async fn leave(&mut self, name: usize, browser: usize, Trip { node, fault }: Trip) {
        let mut view = self.reach(node, name).await;
        let is_behind = matches!(view, View::Tenant(_, era) if era != self.model.era(name));
        if is_behind {
            view = self.model.look_up(node, name);
        }
        // Only a copy leaves, so that the browser goes on trying the old cookie.
        let mut copy = self.browsers[browser].at(&self.nodes[node]).clone();
        self.store.arm(fault.filter(|_| !is_behind));
        let mut reply = copy.leave(NAMES[name]).await;
        self.store.arm(None);
        if reply.refusal.is_some() {
            reply = copy.leave(NAMES[name]).await;
        }
        assert_eq!(reply.refusal.is_none(), matches!(view, View::Tenant(..)), "{reply:?}");
        if let (View::Tenant(_, era), Some(&seat)) = (view, self.seats.get(&(browser, name)))
            && self.model.sessions[seat].era == era
        {
            self.model.sessions[seat].lives = Truth::No;
        }
    }

    async fn flood(&mut self, node: usize) {
        let View::Tenant(Row { issuer: Some(issuer), key, .. }, _) = self.reach(node, HOSTILE).await else { return };
        for count in 0..=HOSTILE_SHARE {
            let written = Written { name: &count.to_string(), email: "a@own.test", ..self.written((issuer, key), 0) };
            let reply = self.nodes[node].try_login(NAMES[HOSTILE], &written).await;
            if let Some(refusal) = reply.refusal {
                return assert!(refusal.error().message().contains("share of the store is full"), "{refusal:?}");
            }
        }
        panic!("the hostile tenant has more logins than its share");
    }
}
