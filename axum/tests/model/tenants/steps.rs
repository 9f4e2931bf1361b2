//! What can happen in a story.

use proptest::prelude::*;
use proptest::sample::select;

use super::super::steps::{Effect, Fault};
use super::super::support::{IDP, OTHER};

/// All three begin with the same provider ID. The last has its own key for it, and a small share of the store.
pub(super) const NAMES: [&str; 3] = ["acme", "twin", "evil"];
pub(super) const HOSTILE: usize = 2;
pub(super) const ISSUERS: [&str; 2] = [IDP, OTHER];
pub(super) const KEYS: [&str; 2] = ["idp", "other"];
pub(super) const PEOPLE: [&str; 2] = ["alice", "bob"];

#[derive(Clone, Copy, Debug)]
pub(super) enum Step {
    /// The application writes to its database, and may tell one node.
    Change {
        name: usize,
        change: Change,
        reload: Option<Trip>,
    },
    /// The provider that the database names issues an answer, which may be posted at once.
    Answer(Answer, Option<Trip>),
    /// Posts an earlier answer, used or not, perhaps at another tenant.
    PostAnswer {
        back: usize,
        elsewhere: usize,
        trip: Trip,
    },
    /// If its answer is a failure, the provider tries again.
    Logout {
        name: usize,
        person: usize,
        is_forged: bool,
        trip: Trip,
    },
    /// The user logs out here, and tries again after an error.
    Leave {
        name: usize,
        browser: usize,
        trip: Trip,
    },
    /// The hostile tenant invents users.
    Flood {
        node: usize,
    },
    Restart {
        node: usize,
    },
    Database {
        is_down: bool,
    },
    Wait(u64),
    /// Operations that timed out take effect.
    Settle,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Change {
    Remove,
    /// A new customer gets the name.
    SignUp,
    /// The row is as it was before the last change.
    Undo,
    OtherKey,
    OtherProvider,
    NoProvider,
    EndSessions,
    ToggleDomains,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Answer {
    pub(super) name: usize,
    pub(super) browser: usize,
    /// The node that sent the request.
    pub(super) asked_by: Option<usize>,
    pub(super) person: usize,
    /// Signed with the key that the tenant does not have, and another may.
    pub(super) is_forged: bool,
    pub(super) has_own_domain: bool,
    /// It has the one assertion ID that anyone can guess.
    pub(super) has_common_id: bool,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Trip {
    pub(super) node: usize,
    pub(super) fault: Option<Fault>,
}

fn trip(fault_rate: f64, operations: usize, effects: &'static [Effect]) -> impl Strategy<Value = Trip> {
    let fault = (0..operations, select(effects)).prop_map(|(after, effect)| Fault { after, effect });
    (0..2usize, prop::option::weighted(fault_rate, fault)).prop_map(|(node, fault)| Trip { node, fault })
}

pub(super) fn any_step() -> BoxedStrategy<Step> {
    use Change::*;
    const EFFECTS: &[Effect] = &[Effect::None, Effect::AtOnce, Effect::Late];
    let (name, two, rarely) = (|| select(&[0, 0, 0, 1, HOSTILE][..]), || 0..2usize, || prop::bool::weighted(0.2));
    let changes =
        &[Remove, Remove, SignUp, Undo, Undo, Undo, OtherKey, OtherProvider, NoProvider, EndSessions, ToggleDomains];
    let reload = prop::option::weighted(0.6, trip(0.2, 2, &[Effect::None, Effect::AtOnce]));
    let answer = (name(), two(), prop::option::of(two()), two(), rarely(), rarely(), rarely()).prop_map(
        |(name, browser, asked_by, person, is_forged, is_foreign, has_common_id)| Answer {
            name,
            browser,
            asked_by,
            person,
            is_forged,
            has_own_domain: !is_foreign,
            has_common_id,
        },
    );
    let again = (0..4usize, select(&[0, 0, 0, 1, 2][..]), trip(0.1, 16, EFFECTS));
    prop_oneof![
        10 => (name(), select(&changes[..]), reload).prop_map(|(name, change, reload)| Step::Change { name, change, reload }),
        16 => (answer, prop::option::weighted(0.8, trip(0.1, 16, EFFECTS))).prop_map(|(it, trip)| Step::Answer(it, trip)),
        6 => again.prop_map(|(back, elsewhere, trip)| Step::PostAnswer { back, elsewhere, trip }),
        4 => (name(), two(), rarely(), trip(0.3, 5, EFFECTS))
            .prop_map(|(name, person, is_forged, trip)| Step::Logout { name, person, is_forged, trip }),
        3 => (name(), two(), trip(0.3, 7, EFFECTS)).prop_map(|(name, browser, trip)| Step::Leave { name, browser, trip }),
        1 => two().prop_map(|node| Step::Flood { node }),
        1 => two().prop_map(|node| Step::Restart { node }),
        2 => rarely().prop_map(|is_down| Step::Database { is_down }),
        8 => select(&[1, 1, 29, 30, 30, 30, 400, 1500][..]).prop_map(Step::Wait),
        1 => Just(Step::Settle),
    ]
    .boxed()
}
