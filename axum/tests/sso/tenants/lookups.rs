//! How often the application's look-up is called, and what happens when it fails.

use std::time::Duration;

use sealwax_axum::saml::ErrorCode;
use sealwax_axum::tenants::{TenantSettings, Tenants};
use tokio::task::JoinSet;
use tokio::time::{Instant, sleep};

use super::saas::*;
use crate::support::minutes;

const SECOND: Duration = Duration::from_secs(1);

/// Starts a request for each name, and lets each come as far as it can.
async fn flood(saas: &Saas, names: impl Iterator<Item = String>) -> JoinSet<Result<bool, ErrorCode>> {
    let ask = |name: String| {
        let tenants = saas.tenants.clone();
        async move { tenants.get(&name).await.map(|it| it.is_some()).map_err(|fault| fault.code()) }
    };
    let requests = names.map(ask).collect();
    sleep(Duration::from_millis(1)).await;
    requests
}

#[tokio::test(start_paused = true)]
async fn requests_at_once_share_one_look_up_whatever_it_finds() {
    let saas = Saas::new(BY_HOST);
    saas.save("acme", Some(&customer(usual())));
    saas.database.lock().unwrap().delay = Some(("", SECOND));
    let cases = [("acme", Ok(true)), ("none", Ok(false)), ("down", Err(ErrorCode::External))];
    for (count, (name, expected)) in cases.into_iter().enumerate() {
        saas.database.lock().unwrap().is_down = expected.is_err();
        for _ in 0..2 {
            assert_eq!(flood(&saas, (0..50).map(|_| name.into())).await.join_all().await, [expected; 50]);
        }
        assert_eq!(saas.look_ups(), count + 1);
    }
}

#[tokio::test(start_paused = true)]
async fn a_tenant_is_refused_once_its_look_up_has_failed_past_the_stated_time_and_then_recovers() {
    for is_slow in [false, true] {
        let saas = Saas::new(BY_HOST);
        saas.set("acme", &customer(usual())).await;
        let mut surfer = saas.admitted("acme", &saas.alice()).await;
        let set_broken = |is_broken: bool| {
            let mut database = saas.database.lock().unwrap();
            (database.is_down, database.delay) =
                (is_broken && !is_slow, (is_broken && is_slow).then_some(("", minutes(9))));
        };
        set_broken(true);
        saas.clock.advance(REFRESH - SECOND);
        assert_eq!(surfer.who("acme").await, "alice@acme");
        saas.clock.advance(SECOND);
        let start = Instant::now();
        surfer.get("acme", "/who").await.assert_refused(503, ErrorCode::External);
        assert_eq!(start.elapsed().as_secs(), if is_slow { 5 } else { 0 });
        set_broken(false);
        saas.clock.advance(SECOND);
        assert_eq!(surfer.who("acme").await, "alice@acme");
    }
}

#[tokio::test]
async fn a_failed_reload_does_not_leave_the_old_settings_in_force() {
    let saas = Saas::new(BY_HOST);
    saas.set("acme", &customer(usual())).await;
    saas.database.lock().unwrap().is_down = true;
    assert_eq!(saas.tenants.reload("acme").await.unwrap_err().code(), ErrorCode::External);
    saas.surfer().get("acme", "/").await.assert_refused(503, ErrorCode::External);
}

#[tokio::test(start_paused = true)]
async fn the_stated_time_runs_from_the_start_of_a_look_up_and_a_reload_comes_after_one_in_flight() {
    for reloads in [false, true] {
        let saas = Saas::new(BY_HOST);
        saas.save("acme", Some(&customer(usual())));
        saas.database.lock().unwrap().delay = Some(("", SECOND));
        let slow = flood(&saas, ["acme".into()].into_iter()).await;
        saas.database.lock().unwrap().delay = None;
        saas.save("acme", None);
        match reloads {
            true => assert!(saas.tenants.reload("acme").await.unwrap().is_none()),
            false => saas.clock.advance(REFRESH),
        }
        assert_eq!(slow.join_all().await, [Ok(true)]);
        assert!(saas.tenants.get("acme").await.unwrap().is_none());
    }
}

#[tokio::test(start_paused = true)]
async fn made_up_names_neither_evict_a_tenant_nor_hold_up_its_look_up() {
    let saas = Saas::with(BY_HOST, |builder| builder.with_capacity(1));
    saas.set("evicted", &customer(usual())).await;
    saas.set("acme", &customer(usual())).await;
    for number in 0..10_100 {
        assert!(saas.tenants.get(&format!("x{number}")).await.unwrap().is_none());
    }
    let before = saas.look_ups();
    assert!(saas.tenants.get("acme").await.unwrap().is_some() && saas.look_ups() == before);

    saas.database.lock().unwrap().delay = Some(("y", 4 * SECOND));
    let waiting = flood(&saas, (0..500).map(|number| format!("y{number}"))).await;
    assert_eq!(saas.look_ups(), before + 8);
    saas.clock.advance(REFRESH);
    let start = Instant::now();
    for name in ["acme", "evicted"] {
        assert!(saas.tenants.get(name).await.unwrap().is_some());
    }
    assert_eq!((start.elapsed(), saas.look_ups()), (Duration::ZERO, before + 10));

    // Visitors who hang up leave no work behind.
    drop(waiting);
    sleep(minutes(1)).await;
    assert_eq!(saas.look_ups(), before + 10);
}

#[tokio::test]
async fn an_evicted_tenant_keeps_its_sessions() {
    let saas = Saas::with(BY_PATH, |builder| builder.with_capacity(1));
    saas.set("acme", &customer(usual())).await;
    let surfer = saas.admitted("acme", &saas.alice()).await;
    saas.set("next", &customer(usual())).await;
    assert_eq!((surfer.who("acme").await.as_str(), saas.look_ups()), ("alice@acme", 3));
}

#[tokio::test]
async fn a_look_up_that_panics_fails_only_its_own_request() {
    let look_up =
        async |name: String| if name == "bad" { panic!("on purpose") } else { TenantSettings::new().map(Some) };
    let tenants = Tenants::builder(BY_HOST, look_up).build().unwrap();
    for _ in 0..20 {
        assert_eq!(tenants.get("bad").await.unwrap_err().code(), ErrorCode::External);
    }
    assert_eq!(tenants.get("good").await.unwrap().unwrap().name(), "good");
}
