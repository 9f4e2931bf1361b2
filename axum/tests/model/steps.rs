//! What can happen, and how often.
//!
//! Two applications share a host, an entity ID, a store and their provider's entity ID. Each has its own metadata for
//! that provider, and two nodes. Application 0 demands [`MFA`] and ForceAuthn.

use proptest::prelude::*;
use proptest::sample::select;

use super::written::{MFA, PASSWORD, WITHDRAWALS};

pub(super) const KEYS: [&str; 2] = ["idp", "other"];
/// Four people's NameIDs.
pub(super) const NAMES: [&str; 4] = ["alice", "bob", "", ""];
const INDEXES: [&[&str]; 4] = [&["1"], &["2"], &["1", "2"], &[]];

#[derive(Clone, Debug)]
pub(super) enum Step {
    /// The provider issues an answer, which the browser posts now or keeps.
    Answer(Answer, Option<Trip>),
    /// Posts an earlier answer, used or not.
    PostAnswer(usize, Trip),
    /// The provider issues a LogoutRequest. If its answer is a failure, it is tried again.
    Logout(Logout, Option<Trip>),
    PostLogout(usize, Trip),
    /// The user logs out here, and tries again after an error.
    Leave {
        app: usize,
        browser: usize,
        trip: Trip,
    },
    Refresh {
        app: usize,
        node: usize,
        copy: Served,
    },
    Wait(u64),
    /// Operations that timed out take effect.
    Settle,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Answer {
    pub(super) app: usize,
    pub(super) browser: usize,
    /// The node that sent the request.
    pub(super) asked_by: Option<usize>,
    pub(super) key: &'static str,
    pub(super) person: usize,
    pub(super) indexes: &'static [&'static str],
    pub(super) class: &'static str,
    pub(super) is_day_old: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Logout {
    pub(super) app: usize,
    pub(super) key: &'static str,
    pub(super) name: &'static str,
    pub(super) indexes: &'static [&'static str],
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Trip {
    pub(super) node: usize,
    pub(super) fault: Option<Fault>,
}

/// The store's operation that follows `after` good ones times out.
#[derive(Clone, Copy, Debug)]
pub(super) struct Fault {
    pub(super) after: usize,
    pub(super) effect: Effect,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Effect {
    None,
    AtOnce,
    Late,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Served {
    Key(&'static str),
    /// With the first key, for 10 minutes.
    Brief,
    Edited((&'static str, &'static str)),
    CutShort,
    Unreachable,
}

fn mostly<T: Clone + std::fmt::Debug + 'static>(usual: T, rare: T) -> impl Strategy<Value = T> {
    prop_oneof![5 => Just(usual), 1 => Just(rare)]
}

fn trip(fault_rate: f64, operations: usize) -> impl Strategy<Value = Trip> {
    let fault = (0..operations, select(&[Effect::None, Effect::AtOnce, Effect::Late][..]));
    let fault = prop::option::weighted(fault_rate, fault.prop_map(|(after, effect)| Fault { after, effect }));
    (0..2usize, fault).prop_map(|(node, fault)| Trip { node, fault })
}

pub(super) fn any_step() -> BoxedStrategy<Step> {
    let (two, key, sent) = (|| 0..2usize, || mostly(KEYS[0], KEYS[1]), |trip| prop::option::weighted(0.8, trip));
    let indexes = || select(&INDEXES[..]);
    let answer = (
        two(),
        two(),
        prop::option::of(two()),
        key(),
        0..4usize,
        indexes(),
        mostly(MFA, PASSWORD),
        mostly(false, true),
    );
    let answer = answer.prop_map(|(app, browser, asked_by, key, person, indexes, class, is_day_old)| {
        let indexes = if indexes.is_empty() { &[""] } else { indexes };
        Answer { app, browser, asked_by, key, person, indexes, class, is_day_old }
    });
    let logout = (two(), key(), select(&NAMES[..3]), indexes());
    let logout = logout.prop_map(|(app, key, name, indexes)| Logout { app, key, name, indexes });
    let copy = prop_oneof![
        6 => key().prop_map(Served::Key),
        2 => select(&WITHDRAWALS[..]).prop_map(Served::Edited),
        2 => select(&[Served::Brief, Served::CutShort, Served::Unreachable][..]),
    ];
    prop_oneof![
        12 => (answer, sent(trip(0.15, 16))).prop_map(|(answer, trip)| Step::Answer(answer, trip)),
        4 => (0..4usize, trip(0.15, 16)).prop_map(|(back, trip)| Step::PostAnswer(back, trip)),
        6 => (logout, sent(trip(0.5, 5))).prop_map(|(logout, trip)| Step::Logout(logout, trip)),
        3 => (0..3usize, trip(0.3, 5)).prop_map(|(back, trip)| Step::PostLogout(back, trip)),
        2 => (two(), two(), trip(0.5, 7)).prop_map(|(app, browser, trip)| Step::Leave { app, browser, trip }),
        3 => (two(), two(), copy).prop_map(|(app, node, copy)| Step::Refresh { app, node, copy }),
        4 => select(&[1, 1, 1, 130, 400, 1500][..]).prop_map(Step::Wait),
        1 => Just(Step::Settle),
    ]
    .boxed()
}
