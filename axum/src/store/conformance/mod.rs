//! Tests of the rules of [`Backend`], for a back end of your own.
//!
//! ```no_run
//! use sealwax_axum::backend::{Backend, conformance};
//!
//! async fn test(one_node: impl Backend + 'static, another: impl Backend + 'static) {
//!     assert_eq!(conformance::check(one_node, another).await, []);
//! }
//! ```
//!
//! They cannot see whether it outlasts a crash, or what it does while its server is down.

mod expiry;
mod probe;
mod races;
mod rules;

use std::{fmt, pin::Pin, sync::Arc, time::Duration};

use self::probe::{Outcome, Probe};
use super::backend::Backend;

const LONGEST_RULE: Duration = Duration::from_secs(120);

type Rule = (&'static str, fn(Probe) -> Pin<Box<dyn Future<Output = Outcome> + Send>>);

macro_rules! rules {
    ($($module:ident::$rule:ident),* $(,)?) => {
        &[$((stringify!($rule), |probe| Box::pin($module::$rule(probe)))),*]
    };
}

const RULES: &[Rule] = rules![
    rules::an_entry_is_new_once,
    rules::text_comes_back_unchanged,
    rules::different_keys_are_apart,
    rules::take_and_list_give_summaries,
    rules::a_full_group_drops_what_is_nearest_to_expiry,
    rules::an_item_is_in_one_group,
    rules::a_share_bounds_items_and_bytes,
    rules::a_refusal_changes_nothing,
    rules::what_leaves_a_share_makes_room,
    rules::a_share_bounds_replay_entries,
    races::one_of_many_inserts_is_new,
    races::one_of_many_takes_gets_the_item,
    races::a_group_keeps_its_bound_in_a_race,
    races::a_share_keeps_its_bound_in_a_race,
    races::a_share_counts_right_after_a_race,
    expiry::an_item_lasts_until_its_expiry,
    expiry::what_has_expired_goes_and_makes_room,
    expiry::a_late_entry_is_never_new,
];

/// Runs every rule, in a few seconds, and returns those that failed.
///
/// Give it two handles on one store, as two nodes would have, with no clock margin and room for 1,000 items.
/// It needs a Tokio runtime whose time is not paused. It writes under random keys that expire within 20 minutes.
pub async fn check(node: impl Backend + 'static, other_node: impl Backend + 'static) -> Vec<Failure> {
    let nodes: [Arc<dyn Backend>; 2] = [Arc::new(node), Arc::new(other_node)];
    let start = |(rule, run): &Rule| {
        let run = Probe::new(nodes.clone()).map(run);
        (*rule, tokio::spawn(tokio::time::timeout(LONGEST_RULE, async { run?.await })))
    };
    let mut failures = Vec::new();
    for (rule, task) in RULES.iter().map(start).collect::<Vec<_>>() {
        let detail = match task.await {
            Ok(Ok(Ok(()))) => continue,
            Ok(Ok(Err(broken))) => broken.0,
            Ok(Err(_)) => format!("it did not end within {LONGEST_RULE:?}"),
            Err(panic) => panic.to_string(),
        };
        failures.push(Failure { rule, detail });
    }
    failures
}

/// A rule that a back end broke. `Display` adds what was expected and what was found.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Failure {
    rule: &'static str,
    detail: String,
}

impl Failure {
    /// Its name, such as `one_of_many_inserts_is_new`.
    pub fn rule(&self) -> &str {
        self.rule
    }
}

impl fmt::Display for Failure {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}: {}", self.rule, self.detail)
    }
}
