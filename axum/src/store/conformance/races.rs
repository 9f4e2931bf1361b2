//! The rules that show when many operations come at once.

use sealwax_saml::Insertion::New;
use tokio::task::JoinSet;

use super::probe::{Outcome, Probe, expect};

const ROUNDS: usize = 4;
const RACERS: usize = 16;

/// How many of them won.
async fn race<F>(store: &Probe, racer: impl Fn(Probe, usize) -> F) -> Outcome<usize>
where
    F: Future<Output = Outcome<bool>> + Send + 'static,
{
    let racers: JoinSet<_> = (0..RACERS).map(|number| racer(store.clone(), number)).collect();
    racers.join_all().await.into_iter().map(|has_won| has_won.map(usize::from)).sum()
}

pub(super) async fn one_of_many_inserts_is_new(store: Probe) -> Outcome {
    for round in 0..ROUNDS {
        let entry = store.entry(&round.to_string());
        let entry = if round % 2 == 0 { entry } else { entry.in_share(&store.share("s", RACERS, 0)) };
        let insert = |store: Probe, _| {
            let entry = entry.clone();
            async move { Ok(store.insert(entry).await? == Some(New)) }
        };
        expect("the inserts that were new", race(&store, insert).await?, 1)?;
    }
    Ok(())
}

pub(super) async fn one_of_many_takes_gets_the_item(store: Probe) -> Outcome {
    for _ in 0..ROUNDS {
        store.put(store.item("a")).await?;
        let take = |store: Probe, _| async move { Ok(store.take("a").await?.is_some()) };
        expect("the takes that got it", race(&store, take).await?, 1)?;
    }
    Ok(())
}

pub(super) async fn a_group_keeps_its_bound_in_a_race(store: Probe) -> Outcome {
    for round in 0..ROUNDS {
        let put = |store: Probe, number| async move {
            store.fits(store.item(&format!("{round}-{number}")).in_group(&store.group(&round.to_string(), 3))).await
        };
        expect("the writes that succeeded", race(&store, put).await?, RACERS)?;
        let get = |store: Probe, number| async move { Ok(store.get(&format!("{round}-{number}")).await?.is_some()) };
        let found = (store.list(&round.to_string()).await?.len(), race(&store, get).await?);
        expect("the items that are listed, and that are there", found, (3, 3))?;
    }
    Ok(())
}

pub(super) async fn a_share_keeps_its_bound_in_a_race(store: Probe) -> Outcome {
    for round in 0..ROUNDS {
        let write = |store: Probe, number| async move {
            let (name, share) = (format!("{round}-{number:02}"), round.to_string());
            match round % 3 {
                0 => store.fits(store.item(&name).in_share(&store.share(&share, 3, 1000))).await,
                1 => store.fits(store.item(&name).in_share(&store.share(&share, 1000, 3 * name.len()))).await,
                _ => Ok(store.insert(store.entry(&name).in_share(&store.share(&share, 3, 0))).await?.is_some()),
            }
        };
        expect("the writes that got into a share of three", race(&store, write).await?, 3)?;
    }
    Ok(())
}

/// A few items are replaced, moved, dropped and taken from all sides. No operation may fail, as by a deadlock.
pub(super) async fn a_share_counts_right_after_a_race(store: Probe) -> Outcome {
    const NAMES: [&str; 5] = ["a", "b", "c", "d", "e"];
    let churn = |store: Probe, number: usize| async move {
        for (step, name) in NAMES.iter().cycle().enumerate().skip(number).take(8) {
            let choice = step * 7 + number * 3;
            let (group, share) =
                (store.group(&(choice % 3).to_string(), 2), store.share(&(number % 2).to_string(), 4, 4));
            match choice % 4 {
                0 => drop(store.take(name).await?),
                _ => drop(store.fits(store.item(name).in_group(&group).in_share(&share)).await?),
            }
        }
        Ok(true)
    };
    race(&store, churn).await?;
    for name in NAMES {
        store.take(name).await?;
    }
    for share in [store.share("0", 1, 1), store.share("1", 1, 1)] {
        let fits = |name| store.fits(store.item(name).in_share(&share));
        expect("two items fit in an emptied share of one", [fits("y").await?, fits("z").await?], [true, false])?;
        store.take("y").await?;
    }
    Ok(())
}
