//! The store in memory: the rules of every back end, and its own bounds.

use std::sync::Arc;

use sealwax_saml::{ErrorCode, Insertion, Timestamp};

use super::support::minutes;
use crate::store::backend::{Backend, Group, Item, Key};
use crate::store::conformance;
use crate::store::memory::Memory;

pub(super) fn key(name: &str) -> Key {
    Key { kind: "session", version: 2, hash: name.into() }
}

pub(super) fn item(name: &str, life: u64, group: Option<&str>) -> Item {
    let (expires_at, group) =
        (Timestamp::now().saturating_add(minutes(life)), group.map(|it| Group { key: key(it), most: 3 }));
    Item { key: key(name), value: name.into(), summary: None, expires_at, group, share: None }
}

pub(super) fn entry(name: &str) -> Item {
    Item { key: Key { kind: "replay", ..key(name) }, value: String::new(), ..item(name, 10, None) }
}

#[tokio::test(flavor = "multi_thread")]
async fn memory_keeps_the_rules_of_a_store() {
    let store = Arc::new(Memory::new(1000));
    assert_eq!(conformance::check(store.clone(), store).await, []);
}

#[tokio::test]
async fn memory_refuses_replay_entries_past_twice_its_capacity() {
    let (store, now) = (Memory::new(1), Timestamp::now());
    let insert = async |name| store.insert(entry(name), now).await.map_err(|fault| fault.code());
    assert_eq!([insert("a").await, insert("b").await], [Ok(Insertion::New); 2]);
    assert_eq!([insert("c").await, insert("a").await], [Err(ErrorCode::Store), Ok(Insertion::Duplicate)]);
}

#[tokio::test]
async fn memory_bounds_the_pending_requests_of_all_groups_at_the_cost_of_the_largest() {
    let (store, now) = (Memory::new(1), Timestamp::now());
    let key = |name: &str| Key { kind: "pending", ..key(name) };
    let start = async |group: &str, number: usize, life| {
        let group = Group { key: key(group), most: 1000 };
        let own_key = key(&format!("{}-{number}", group.key.hash));
        store.put(Item { key: own_key, group: Some(group), ..item("x", life, None) }, now).await.unwrap();
    };
    start("quiet", 0, 1).await;
    for number in 0..51_000 {
        start(&(number % 100).to_string(), number, 10).await;
    }
    let mut sizes = Vec::new();
    for group in 0..100 {
        sizes.push(store.list(&key(&group.to_string()), now).await.unwrap().len());
    }
    assert_eq!((sizes.iter().sum::<usize>(), store.list(&key("quiet"), now).await.unwrap().len()), (49_999, 1));
    assert!(sizes.iter().all(|size| (499..=501).contains(size)), "{sizes:?}");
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
