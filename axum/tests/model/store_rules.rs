//! What every back end must do with items and groups.

use sealwax_saml::{ErrorCode, Timestamp};

use super::support::minutes;
use crate::store::backend::{Backend, Group, Item, Key};
use crate::store::memory::Memory;

fn key(name: &str) -> Key {
    Key { kind: "session", version: 2, hash: name.into() }
}

fn item(name: &str, life: u64, group: Option<&str>) -> Item {
    let (expires_at, group) =
        (Timestamp::now().saturating_add(minutes(life)), group.map(|it| Group { key: key(it), most: 3 }));
    Item { key: key(name), value: name.into(), summary: None, expires_at, group, share: None }
}

pub(super) async fn check(store: &dyn Backend) {
    let now = Timestamp::now();
    let put = async |name, life, group| store.put(item(name, life, group), now).await.unwrap();
    let list = async |group| store.list(&key(group), now).await.unwrap();
    let get = async |name| store.get(&key(name), now).await.unwrap();
    for (name, life) in [("a", 1), ("b", 2), ("c", 3)] {
        put(name, life, Some("g")).await;
    }
    put("a", 4, Some("g")).await;
    assert_eq!(list("g").await, ["b", "c", "a"], "saving the oldest of a full group drops nothing");
    put("c", 5, Some("g")).await;
    assert_eq!(list("g").await, ["b", "a", "c"], "nor does saving another");
    put("d", 6, Some("g")).await;
    assert_eq!((get("b").await, list("g").await.len()), (None, 3), "a new item drops the one nearest its end");

    put("a", 4, Some("h")).await;
    put("c", 5, None).await;
    assert_eq!((list("g").await, list("h").await), (vec!["d".into()], vec!["a".into()]), "an item has one group");

    store.put(Item { summary: Some("short".into()), ..item("long", 7, Some("h")) }, now).await.unwrap();
    assert_eq!((get("long").await, list("h").await), (Some("long".into()), vec!["a".into(), "short".into()]));
    for expected in [Some("short".into()), None] {
        assert_eq!(store.take(&key("long"), now).await.unwrap(), expected);
    }
    assert_eq!(list("h").await, ["a"]);
}

#[tokio::test]
async fn memory_keeps_the_rules_of_a_store() {
    check(&Memory::new(10)).await;
}

#[tokio::test]
async fn memory_is_bounded_in_bytes_and_keeps_an_item_that_cannot_grow() {
    let (store, now) = (Memory::new(128), Timestamp::now());
    let put = async |name, kib: usize| {
        let item =
            Item { value: "x".repeat((kib - 1) << 10), summary: Some("x".repeat(1 << 10)), ..item(name, 1, None) };
        store.put(item, now).await.map_err(|fault| fault.code())
    };
    // 8 KiB for each of 128, and 16 MiB.
    assert_eq!((put("a", 16 << 10).await, put("b", 1 << 10).await), (Ok(()), Ok(())));
    assert_eq!((put("c", 1).await, put("b", 1025).await), (Err(ErrorCode::Store), Err(ErrorCode::Store)));
    assert!(store.take(&key("b"), now).await.unwrap().is_some());
    assert_eq!(put("c", 1 << 10).await, Ok(()));
}

#[tokio::test]
async fn memory_makes_room_when_an_item_expires_and_never_refuses_a_pending_request() {
    let (store, now) = (Memory::new(1), Timestamp::now());
    let first = item("a", 1, None);
    store.put(first.clone(), now).await.unwrap();
    assert_eq!(store.put(item("b", 2, None), now).await.unwrap_err().code(), ErrorCode::Store);
    store.put(item("b", 2, None), first.expires_at).await.unwrap();
    for name in ["a", "b"] {
        store.put(Item { key: Key { kind: "pending", ..key(name) }, ..item(name, 1, Some("all")) }, now).await.unwrap();
    }
}
