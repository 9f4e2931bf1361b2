//! Who may be logged in where. Times are seconds from the start.

use std::collections::BTreeSet;

use proptest::prelude::*;
use proptest_state_machine::ReferenceStateMachine;

use super::steps::*;
use super::written::MFA;

pub(super) const SESSION_LIFETIME: u64 = 1800;

#[derive(Clone, Debug)]
pub(super) struct Model {
    pub(super) now: u64,
    /// By application and node: the trusted key, and until when.
    trust: [[Option<(&'static str, u64)>; 2]; 2],
    pub(super) answers: Vec<Issued<Answer>>,
    pub(super) logouts: Vec<Issued<Logout>>,
    /// By application and browser.
    pub(super) seats: [[Seat; 2]; 2],
}

/// Nobody, or an answer's number and the end of its login. After a fault of the store, there are several possibilities.
pub(super) type Seat = BTreeSet<Option<(usize, u64)>>;

#[derive(Clone, Copy, Debug)]
pub(super) struct Issued<T> {
    pub(super) what: T,
    at: u64,
    use_: Use,
}

#[derive(Clone, Copy, Debug, PartialEq, PartialOrd, Eq, Ord)]
enum Use {
    Never,
    Perhaps,
    Surely,
}

impl Model {
    pub(super) fn trusted_key(&self, app: usize, node: usize) -> Option<&'static str> {
        self.trust[app][node].filter(|&(_, end)| self.now < end).map(|(key, _)| key)
    }

    pub(super) fn is_stale(&self, logout: usize) -> bool {
        self.logouts.get(logout).is_some_and(|logout| self.now >= logout.at + 660)
    }

    fn post_answer(&mut self, number: usize, trip: Trip) {
        let issued @ Issued { what: answer, at, use_ } = self.answers[number];
        let is_fresh = !answer.is_day_old && (answer.asked_by.is_some() || self.now <= at + 120);
        let is_valid = self.trusted_key(answer.app, trip.node) == Some(answer.key)
            && self.now < at + 360
            && (answer.app == 1 || (answer.class == MFA && is_fresh))
            && (!NAMES[answer.person].is_empty() || answer.indexes.len() == 1);
        let overtook = |logout: &Issued<Logout>| {
            let is_earlier = at < logout.at || (at == logout.at && names_session(&logout.what, &answer));
            logout.use_ != Use::Never && is_meant(&logout.what, &answer) && is_earlier
        };
        if !is_valid || use_ == Use::Surely || self.logouts.iter().any(overtook) {
            return;
        }
        let seat = &mut self.seats[answer.app][answer.browser];
        match (trip.fault, use_) {
            (Some(_), _) => drop(seat.insert(None)),
            (None, Use::Never) => seat.clear(),
            (None, _) => {}
        }
        seat.insert(Some((number, self.now + SESSION_LIFETIME)));
        self.answers[number] = Issued { use_: if trip.fault.is_some() { Use::Perhaps } else { Use::Surely }, ..issued };
    }

    fn post_logout(&mut self, number: usize, trip: Trip) {
        let Issued { what: logout, at, use_ } = self.logouts[number];
        if self.trusted_key(logout.app, trip.node) != Some(logout.key) || self.is_stale(number) {
            return;
        }
        for seat in &mut self.seats[logout.app] {
            for login @ (answer, _) in seat.clone().into_iter().flatten() {
                let answer = self.answers[answer];
                // A repeat spares later logins that it does not name, and after a fault any try may count as one.
                let is_new = use_ == Use::Never && trip.fault.is_none();
                let must_end = answer.at <= at || names_session(&logout, &answer.what) || is_new;
                if is_meant(&logout, &answer.what) && (must_end || use_ != Use::Surely) {
                    seat.retain(|other| !must_end || *other != Some(login));
                    seat.insert(None);
                }
            }
        }
        self.logouts[number].use_ = use_.max(if trip.fault.is_some() { Use::Perhaps } else { Use::Surely });
    }
}

fn names_session(logout: &Logout, answer: &Answer) -> bool {
    answer.indexes.iter().any(|index| logout.indexes.contains(index))
}

fn is_meant(logout: &Logout, answer: &Answer) -> bool {
    let covers_any = !logout.name.is_empty() && (logout.indexes.is_empty() || answer.indexes == [""]);
    logout.app == answer.app && logout.name == NAMES[answer.person] && (covers_any || names_session(logout, answer))
}

/// The number of the item that is `back` before the last, if there is one.
pub(super) fn earlier<T>(items: &[T], back: usize) -> Option<usize> {
    items.len().checked_sub(back + 1)
}

impl ReferenceStateMachine for Model {
    type State = Self;
    type Transition = Step;

    fn init_state() -> BoxedStrategy<Self> {
        let seats = [(); 2].map(|()| [(); 2].map(|()| [None].into()));
        Just(Self { now: 0, trust: [[Some((KEYS[0], u64::MAX)); 2]; 2], answers: vec![], logouts: vec![], seats })
            .boxed()
    }

    fn transitions(_: &Self) -> BoxedStrategy<Step> {
        any_step()
    }

    fn apply(mut model: Self, step: &Step) -> Self {
        let at = model.now;
        match *step {
            Step::Answer(answer, trip) => {
                let asked_by = answer.asked_by.filter(|&node| model.trusted_key(answer.app, node).is_some());
                model.answers.push(Issued { what: Answer { asked_by, ..answer }, at, use_: Use::Never });
                trip.into_iter().for_each(|trip| model.post_answer(model.answers.len() - 1, trip));
            }
            Step::PostAnswer(back, trip) => {
                earlier(&model.answers, back).into_iter().for_each(|it| model.post_answer(it, trip))
            }
            Step::Logout(what, trip) => {
                model.logouts.push(Issued { what, at, use_: Use::Never });
                trip.into_iter().for_each(|trip| model.post_logout(model.logouts.len() - 1, trip));
            }
            Step::PostLogout(back, trip) => {
                earlier(&model.logouts, back).into_iter().for_each(|it| model.post_logout(it, trip))
            }
            Step::Leave { app, browser, .. } => model.seats[app][browser] = [None].into(),
            Step::Refresh { app, node, copy } => match copy {
                Served::Key(key) => model.trust[app][node] = Some((key, u64::MAX)),
                Served::Brief => model.trust[app][node] = Some((KEYS[0], at + 600)),
                Served::Edited(_) => model.trust[app][node] = None,
                Served::CutShort | Served::Unreachable => {}
            },
            Step::Wait(seconds) => {
                model.now += seconds;
                for seat in model.seats.as_flattened_mut() {
                    *seat = seat.iter().map(|login| login.filter(|&(_, end)| model.now < end)).collect();
                }
            }
            Step::Settle => {}
        }
        model
    }
}
