//! Keeping nodes that started together from fetching together.

use std::hash::{BuildHasher, RandomState};
use std::time::Duration;

/// Between 80% and 100% of `wait`. It is never more, since the wait may be all that the metadata allows.
pub(crate) fn jittered(wait: Duration) -> Duration {
    let thousandths = (RandomState::new().hash_one(()) % 201) as u32;
    wait - wait / 1000 * thousandths
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use super::*;

    #[test]
    fn waits_are_spread_over_the_last_fifth() {
        let waits: BTreeSet<_> = (0..2000).map(|_| jittered(Duration::from_secs(1000)).as_secs()).collect();
        assert!(waits.len() > 100 && waits.iter().all(|wait| (800..=1000).contains(wait)));
        assert!(jittered(Duration::MAX) > Duration::MAX / 2);
    }
}
