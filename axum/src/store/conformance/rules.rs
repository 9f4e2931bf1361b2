//! The rules that show in one operation after another.

use sealwax_saml::Insertion::{Duplicate, New};
use sealwax_saml::Timestamp;

use super::probe::{Outcome, Probe, expect, minutes};
use crate::store::backend::{Item, Key};

pub(super) async fn an_entry_is_new_once(store: Probe) -> Outcome {
    expect("a first entry", store.insert(store.entry("a")).await?, Some(New))?;
    expect("the same on the other node", store.insert(store.entry("a")).await?, Some(Duplicate))?;
    expect(
        "the same with a later expiry",
        store.insert(store.entry("a").lasting(minutes(20))).await?,
        Some(Duplicate),
    )?;
    expect("another entry", store.insert(store.entry("b")).await?, Some(New))
}

pub(super) async fn text_comes_back_unchanged(store: Probe) -> Outcome {
    let (group, large) = (store.group("g", 1), "é".repeat(256 << 10));
    for text in ["a\0b", "'\"\\%_; --\r\n", "\u{1f510}\u{feff} ", "007", &large] {
        store.put(store.item("a").holding(text, Some(text)).in_group(&group)).await?;
        let found = [store.get("a").await?, store.list("g").await?.pop(), store.take("a").await?];
        let what = format!("get, list and take give back the text that starts {:?}", format!("{text:.12}"));
        expect(&what, found.map(|found| found.as_deref() == Some(text)), [true; 3])?;
    }
    Ok(())
}

pub(super) async fn different_keys_are_apart(store: Probe) -> Outcome {
    let key = store.key("a");
    let keys = [Key { kind: "login", ..key.clone() }, Key { version: 1, ..key.clone() }, store.key("b"), key];
    for key in &keys {
        store.put(Item { key: key.clone(), ..store.item(&key.to_string()) }).await?;
    }
    store.put(store.item("c").in_group(&store.group("a", 1)).in_share(&store.share("a", 1, 1))).await?;
    for key in &keys {
        expect("an item's own value", store.node().get(key, Timestamp::now()).await?, Some(key.to_string()))?;
    }
    expect("a group that is named like an item and a share", store.list("a").await?, ["c"])?;
    expect("what was never written", (store.get("d").await?, store.take("d").await?), (None, None))?;
    expect("a group that was never written", store.list("d").await?.len(), 0)
}

pub(super) async fn take_and_list_give_summaries(store: Probe) -> Outcome {
    let group = store.group("g", 9);
    for name in ["a", "b"] {
        store.put(store.item(name).holding("long", Some("short")).in_group(&group)).await?;
    }
    store.put(store.item("b").in_group(&group)).await?;
    expect("get", store.get("a").await?.as_deref(), Some("long"))?;
    expect("the group, after one was replaced without a summary", store.list("g").await?, ["b", "short"])?;
    expect("take", store.take("a").await?.as_deref(), Some("short"))?;
    expect("take and get after a take", (store.take("a").await?, store.get("a").await?), (None, None))?;
    expect("the group after a take", store.list("g").await?, ["b"])?;
    expect("take without a summary", store.take("b").await?.as_deref(), Some("b"))
}

pub(super) async fn a_full_group_drops_what_is_nearest_to_expiry(store: Probe) -> Outcome {
    let put = |name, life, most| store.put(store.item(name).lasting(minutes(life)).in_group(&store.group("g", most)));
    for (name, life) in [("a", 14), ("b", 12), ("c", 13), ("c", 15), ("b", 12)] {
        put(name, life, 3).await?;
    }
    expect("a full group after two were replaced", store.list("g").await?, ["a", "b", "c"])?;
    put("d", 11, 3).await?;
    expect("the group after a fourth, which ends soonest", store.list("g").await?, ["a", "c", "d"])?;
    expect("the item that was dropped", store.get("b").await?, None)?;
    store.take("a").await?;
    put("e", 16, 3).await?;
    expect("the group after a take made room", store.list("g").await?, ["c", "d", "e"])?;
    put("f", 17, 2).await?;
    expect("the group under a lower bound", store.list("g").await?, ["e", "f"])
}

pub(super) async fn an_item_is_in_one_group(store: Probe) -> Outcome {
    let (first, second) = (store.group("g", 2), store.group("h", 2));
    for item in [store.item("a").in_group(&first), store.item("b").in_group(&first)] {
        store.put(item).await?;
    }
    for item in [store.item("a").in_group(&second), store.item("b"), store.item("c").in_group(&first)] {
        store.put(item).await?;
    }
    expect("the group that two have left", store.list("g").await?, ["c"])?;
    expect("the group that one has joined", store.list("h").await?, ["a"])?;
    expect("the item without a group", store.get("b").await?.as_deref(), Some("b"))
}

pub(super) async fn a_share_bounds_items_and_bytes(store: Probe) -> Outcome {
    let (few, small) = (store.share("few", 2, usize::MAX), store.share("small", usize::MAX, 10));
    for (name, fits) in [("a", true), ("b", true), ("c", false), ("b", true)] {
        expect(&format!("{name} fits in a share of two"), store.fits(store.item(name).in_share(&few)).await?, fits)?;
    }
    for (name, value, summary, fits) in [
        ("d", "12345678901", None, false),
        ("d", "ééé", Some("12"), true),
        ("e", "123", None, false),
        ("e", "12", None, true),
        ("e", "123", None, false),
        ("d", "1234567", None, true),
        ("e", "123", None, true),
    ] {
        let what = format!("{name} with {value:?} fits in a share of 10 bytes");
        expect(&what, store.fits(store.item(name).holding(value, summary).in_share(&small)).await?, fits)?;
    }
    let other_kind = Item { key: Key { kind: "logout", ..store.key("f") }, ..store.item("f") };
    expect("another kind fits beside a full share", store.fits(other_kind.in_share(&few)).await?, true)
}

pub(super) async fn a_refusal_changes_nothing(store: Probe) -> Outcome {
    let (group, share) = (store.group("g", 1), store.share("s", 1, 5));
    store.put(store.item("a").in_group(&group).in_share(&share)).await?;
    for item in [store.item("a").holding("too long", None), store.item("b").in_group(&group)] {
        expect("a write past the share fits", store.fits(item.in_share(&share)).await?, false)?;
    }
    expect("the two items", (store.get("a").await?, store.get("b").await?), (Some("a".into()), None))?;
    expect("the group", store.list("g").await?, ["a"])?;
    expect("a take from the full share", store.take("a").await?.as_deref(), Some("a"))?;
    expect("all its bytes fit again", store.fits(store.item("12345").in_share(&share)).await?, true)
}

pub(super) async fn what_leaves_a_share_makes_room(store: Probe) -> Outcome {
    let (group, share, other) = (store.group("g", 1), store.share("s", 1, 1), store.share("t", 1, 1));
    let fits = |name| store.fits(store.item(name).in_share(&share));
    store.put(store.item("a").in_group(&group).in_share(&share)).await?;
    store.put(store.item("z").in_group(&group)).await?;
    expect("there is room after a group dropped an item", fits("b").await?, true)?;
    store.take("b").await?;
    expect("there is room after a take", fits("c").await?, true)?;
    store.put(store.item("c")).await?;
    expect("there is room after an item lost its share", fits("d").await?, true)?;
    store.put(store.item("d").in_share(&other)).await?;
    expect("there is room after an item went to another share", fits("e").await?, true)?;
    store.take("c").await?;
    store.take("d").await?;
    expect("there is room after items that had left were taken", fits("f").await?, false)
}

pub(super) async fn a_share_bounds_replay_entries(store: Probe) -> Outcome {
    let (share, other) = (store.share("s", 2, 0), store.share("t", 2, 0));
    for (name, expected) in
        [("a", Some(New)), ("a", Some(Duplicate)), ("b", Some(New)), ("c", None), ("a", Some(Duplicate))]
    {
        let what = format!("the entry {name} in a share of two");
        expect(&what, store.insert(store.entry(name).in_share(&share)).await?, expected)?;
    }
    expect("the refused entry in another share", store.insert(store.entry("c").in_share(&other)).await?, Some(New))
}
