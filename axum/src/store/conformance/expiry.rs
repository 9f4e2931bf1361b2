//! The rules that show as time passes. It is the system's time, since a server may go by its own clock.

use std::time::Duration;

use sealwax_saml::Insertion::{Duplicate, New};
use sealwax_saml::{ErrorCode, Timestamp};
use tokio::time::sleep;

use super::probe::{Outcome, Probe, expect};
use crate::store::backend::Item;

const LIFE: Duration = Duration::from_millis(1500);
/// For a store that counts in whole seconds.
const GRACE: Duration = Duration::from_millis(1500);

async fn outlive(item: &Item) {
    sleep(item.expires_at.saturating_add(GRACE).saturating_duration_since(Timestamp::now())).await;
}

/// On a busy machine an entry may be over before it is in.
async fn insert_brief(store: &Probe, entry: &Item, now: Timestamp) -> Outcome {
    match store.node().insert(entry.clone(), now).await {
        Err(fault) if fault.code() == ErrorCode::Expired && Timestamp::now() >= entry.expires_at => Ok(()),
        outcome => expect("a first entry", outcome?, New),
    }
}

pub(super) async fn an_item_lasts_until_its_expiry(store: Probe) -> Outcome {
    let (group, share) = (store.group("g", 9), store.share("s", 2, 9));
    let brief = |name| store.item(name).lasting(LIFE).in_group(&group).in_share(&share);
    store.insert(store.entry("entry")).await?;
    store.put(brief("a")).await?;
    store.put(store.item("a").in_group(&group).in_share(&share)).await?;
    let last = brief("b");
    store.put(last.clone()).await?;
    loop {
        let found = store.get("b").await?;
        if Timestamp::now() >= last.expires_at {
            break;
        }
        expect("an item before its expiry", found.as_deref(), Some("b"))?;
        sleep(LIFE / 8).await;
    }
    outlive(&last).await;
    expect("an item that was given longer", store.get("a").await?.as_deref(), Some("a"))?;
    expect("its group has it, after a briefer one ended", store.list("g").await?.contains(&"a".into()), true)?;
    let full = store.share("s", 1, 9);
    expect("its share has forgotten it", store.fits(store.item("c").in_share(&full)).await?, false)?;
    expect("an entry before its expiry", store.insert(store.entry("entry")).await?, Some(Duplicate))
}

pub(super) async fn what_has_expired_goes_and_makes_room(store: Probe) -> Outcome {
    let (group, share) = (store.group("g", 9), store.share("s", 5, 5));
    let (now, entry) = (Timestamp::now(), store.entry("a").lasting(LIFE).in_share(&store.share("s", 1, 0)));
    insert_brief(&store, &entry, now).await?;
    store.put(store.item("z").in_share(&share)).await?;
    for name in ["a", "b", "c", "d"] {
        store.put(store.item(name).lasting(LIFE).in_group(&group).in_share(&share)).await?;
    }
    outlive(&store.item("now").lasting(LIFE)).await;
    expect("all their bytes are free", store.fits(store.item("1234").in_share(&share)).await?, true)?;
    expect("get and take", (store.get("a").await?, store.take("b").await?), (None, None))?;
    expect("the items in their group", store.list("g").await?.len(), 0)?;
    expect("they were released twice", store.fits(store.item("y").in_share(&share)).await?, false)?;
    let next = store.entry("b").in_share(&store.share("s", 1, 0));
    expect("an entry in a share whose only one has expired", store.insert(next).await?, Some(New))
}

/// Its node validated the message in time, and then stalled.
pub(super) async fn a_late_entry_is_never_new(store: Probe) -> Outcome {
    let (checked_at, entry) = (Timestamp::now(), store.entry("a").lasting(LIFE));
    insert_brief(&store, &entry, checked_at).await?;
    outlive(&entry).await;
    store.insert(store.entry("b")).await?;
    match store.node().insert(entry, checked_at).await {
        Err(fault) if fault.code() == ErrorCode::Expired => Ok(()),
        outcome => expect("a used entry that comes after its expiry", outcome?, Duplicate),
    }
}
