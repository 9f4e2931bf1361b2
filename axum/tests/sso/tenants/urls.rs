//! Providers whose metadata is at a URL.

use std::collections::BTreeSet;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use sealwax_axum::saml::ErrorCode;
use sealwax_axum::tenants::{Provider, TenantsBuilder};
use tokio::time::{Instant, sleep};

use super::saas::*;
use crate::support::{IDP, OTHER, minutes};
use crate::written::{WITHDRAWALS, Written};

const URL: &str = "https://idp.example.org/metadata";
const HANGS: &str = "https://slow.example.org/metadata";

/// What is served, how long that takes, and how often it was asked for.
#[derive(Clone)]
struct Publisher(Arc<Mutex<(Served, Duration, usize)>>);
type Served = Result<String, &'static str>;

impl Publisher {
    fn new() -> Self {
        Self(Arc::new(Mutex::new((Ok(metadata(IDP, "idp")), Duration::ZERO, 0))))
    }

    fn serve(&self, copy: Served) {
        self.0.lock().unwrap().0 = copy;
    }

    fn fetches(&self) -> usize {
        self.0.lock().unwrap().2
    }

    fn attach(&self, builder: TenantsBuilder) -> TenantsBuilder {
        let shared = self.0.clone();
        builder.with_download(move |url| {
            let (copy, delay, count) = &mut *shared.lock().unwrap();
            *count += 1;
            let (copy, delay) = (copy.clone(), if url == HANGS { minutes(60) } else { *delay });
            async move {
                sleep(delay).await;
                copy
            }
        })
    }
}

async fn subscribed() -> (Saas, Publisher) {
    let publisher = Publisher::new();
    let saas = Saas::with(BY_HOST, |builder| publisher.attach(builder));
    let provider = saas.tenants.provider_at(URL).await.unwrap();
    assert_eq!((provider.entity_id(), provider.url()), (IDP, Some(URL)));
    saas.set("acme", &customer(provider.allowing_unsolicited())).await;
    (saas, publisher)
}

#[tokio::test]
async fn the_entity_id_of_the_first_load_is_pinned_on_every_node() {
    let (saas, publisher) = subscribed().await;
    saas.admitted("acme", &saas.alice()).await;
    publisher.serve(Ok(metadata(OTHER, "other")));
    saas.clock.advance(minutes(60));
    for node in [&saas, &saas.another_node(|builder| publisher.attach(builder))] {
        for written in [saas.alice(), Written { issuer: OTHER, key: "other", ..saas.alice() }] {
            node.try_login("acme", &written).await.assert_refused(400, ErrorCode::Issuer);
        }
        let tenant = node.tenants.get("acme").await.unwrap().unwrap();
        assert!(tenant.identity_provider().await.unwrap_err().message().contains(IDP));
    }
}

#[tokio::test]
async fn a_copy_that_is_due_is_fetched_before_a_message_is_judged_and_never_for_a_session() {
    let (saas, publisher) = subscribed().await;
    let surfer = saas.admitted("acme", &Written { email: "a@example.org", ..saas.alice() }).await;
    publisher.serve(Ok(metadata(IDP, "other")));
    saas.clock.advance(minutes(47));
    saas.admitted("acme", &saas.alice()).await;
    saas.clock.advance(minutes(13));
    let cold = saas.another_node(|builder| publisher.attach(builder));
    assert_eq!(surfer.clone().at(&cold).get("acme", "/email").await.body, "a@example.org");
    assert_eq!((surfer.who("acme").await.as_str(), publisher.fetches()), ("alice@acme", 2));

    saas.try_login("acme", &saas.alice()).await.assert_refused(400, ErrorCode::UntrustedSignature);
    assert_eq!(cold.log_out("acme", &Written { key: "other", ..saas.alice() }).await.unwrap(), "Success");
    assert_eq!((surfer.who("acme").await.as_str(), publisher.fetches()), ("", 4));
}

#[tokio::test]
async fn an_authentic_copy_without_a_usable_entry_withdraws_the_provider() {
    let (saas, publisher) = subscribed().await;
    let xml = metadata(IDP, "idp");
    let too_large = xml.replace("/sso'", &format!("/{}'", "a".repeat(70_000)));
    for copy in WITHDRAWALS.map(|(from, to)| xml.replace(from, to)).into_iter().chain([too_large]) {
        publisher.serve(Ok(xml.clone()));
        saas.clock.advance(minutes(1));
        saas.admitted("acme", &saas.alice()).await;
        publisher.serve(Ok(copy));
        saas.clock.advance(minutes(60));
        saas.try_login("acme", &saas.alice()).await.assert_refused(400, ErrorCode::Issuer);
    }
}

#[tokio::test]
async fn a_failed_fetch_keeps_the_last_copy_for_a_day_and_is_tried_once_a_minute() {
    let (saas, publisher) = subscribed().await;
    saas.admitted("acme", &saas.alice()).await;
    for (copy, wait) in [(Ok("<html/>".into()), 60), (Err("no route"), 23 * 60 - 1)] {
        publisher.serve(copy);
        saas.clock.advance(minutes(wait));
        saas.admitted("acme", &saas.alice()).await;
        saas.admitted("acme", &saas.alice()).await;
    }
    let problems = saas.tenants.get("acme").await.unwrap().unwrap().problems();
    assert_eq!((publisher.fetches(), problems[0].message().contains("no route")), (4, true));
    saas.clock.advance(minutes(1));
    for node in [&saas, &saas.another_node(|builder| publisher.attach(builder))] {
        node.surfer().get("acme", "/saml/login").await.assert_refused(503, ErrorCode::External);
        node.try_login("acme", &saas.alice()).await.assert_refused(503, ErrorCode::External);
    }
    publisher.serve(Ok(metadata(IDP, "idp")));
    saas.clock.advance(minutes(1));
    saas.admitted("acme", &saas.alice()).await;
}

#[tokio::test]
async fn tenants_that_were_loaded_together_are_refreshed_apart() {
    let (saas, publisher) = subscribed().await;
    let (settings, mut counts) = (customer(Provider::from_url(URL, IDP).unwrap()), BTreeSet::new());
    (0..40).for_each(|number| saas.save(&format!("t{number}"), Some(&settings)));
    for wait in [0, 47, 4, 3, 3, 3] {
        saas.clock.advance(minutes(wait));
        for number in 0..40 {
            saas.tenants.get(&format!("t{number}")).await.unwrap().unwrap().identity_provider().await.unwrap();
        }
        counts.insert(publisher.fetches() - 1);
    }
    assert!(counts.len() >= 4 && counts.first() == Some(&40) && counts.last() == Some(&80), "{counts:?}");
}

#[tokio::test(start_paused = true)]
async fn a_slow_url_holds_up_no_other_tenant_and_its_own_users_share_one_fetch() {
    let (saas, publisher) = subscribed().await;
    let settings = customer(Provider::from_url(HANGS, IDP).unwrap());
    (0..100).for_each(|number| saas.save(&format!("slow{number}"), Some(&settings)));
    let visit = |number: usize| {
        let mut surfer = saas.surfer();
        tokio::spawn(async move { surfer.get(&format!("slow{number}"), "/saml/login").await })
    };
    // At first one tenant hangs. Then a hundred do, and in the third round they are known to.
    for (tenants, is_fair) in [(1, true), (100, false), (100, true)] {
        saas.clock.advance(minutes(60));
        let (before, start) = (publisher.fetches(), Instant::now());
        let waiting: Vec<_> = (0..100).map(|number| visit(number % tenants)).collect();
        sleep(Duration::from_millis(10)).await;
        if is_fair {
            saas.admitted("acme", &saas.alice()).await;
            assert_eq!((start.elapsed().as_secs(), publisher.fetches() - before), (0, tenants.min(32) + 1));
        }
        for request in waiting {
            request.await.unwrap().assert_refused(503, ErrorCode::External);
        }
        assert!(start.elapsed().as_secs() <= 15);
    }
}

/// Has each of these names start a fetch that hangs, under new settings.
async fn hang(saas: &Saas, names: impl Iterator<Item = String>) {
    for name in names {
        saas.set(&name, &customer(Provider::from_url(HANGS, OTHER).unwrap())).await;
        let mut surfer = saas.surfer();
        tokio::spawn(async move { surfer.get(&name, "/saml/login").await });
        sleep(Duration::from_millis(1)).await;
    }
}

#[tokio::test(start_paused = true)]
async fn one_tenant_gets_one_fetch_however_often_it_saves_and_trials_take_no_other_lane() {
    let (saas, publisher) = subscribed().await;
    saas.admitted("acme", &saas.alice()).await;
    publisher.serve(Ok(metadata(IDP, "other")));
    saas.clock.advance(minutes(60));
    let before = publisher.fetches();
    hang(&saas, std::iter::repeat_n("evil".into(), 70)).await;
    assert_eq!(publisher.fetches(), before + 1);
    for tenants in vec![saas.tenants.clone(); 100] {
        tokio::spawn(async move { tenants.provider_at(HANGS).await });
    }
    saas.try_login("acme", &saas.alice()).await.assert_refused(400, ErrorCode::UntrustedSignature);
}

#[tokio::test(start_paused = true)]
async fn a_queue_of_other_tenants_prolongs_no_key_and_loses_no_logout() {
    let (saas, publisher) = subscribed().await;
    let surfer = saas.admitted("acme", &saas.alice()).await;
    publisher.serve(Ok(metadata(IDP, "other")));
    saas.clock.advance(minutes(60));
    hang(&saas, (0..130).map(|number| format!("slow{number}"))).await;
    saas.try_login("acme", &saas.alice()).await.assert_refused(503, ErrorCode::External);
    assert_eq!(saas.log_out("acme", &saas.alice()).await.unwrap(), "Success");
    assert_eq!(surfer.who("acme").await, "");
    sleep(minutes(1)).await;
    saas.try_login("acme", &saas.alice()).await.assert_refused(400, ErrorCode::UntrustedSignature);
}

#[tokio::test]
async fn the_last_copy_outlasts_an_edit_but_not_an_ending_of_sessions() {
    let (saas, publisher) = subscribed().await;
    let settings = customer(Provider::from_url(URL, IDP).unwrap().allowing_unsolicited());
    saas.set("acme", &settings).await;
    let surfer = saas.admitted("acme", &saas.alice()).await;
    publisher.serve(Err("no route"));
    saas.set("acme", &settings.clone().with_share(500)).await;
    assert_eq!(saas.log_out("acme", &saas.alice()).await.unwrap(), "Success");
    assert_eq!(surfer.who("acme").await, "");

    saas.clock.advance(minutes(1));
    saas.set("acme", &settings.ending_sessions()).await;
    saas.try_login("acme", &saas.alice()).await.assert_refused(503, ErrorCode::External);
    publisher.serve(Ok(metadata(IDP, "idp")));
    saas.clock.advance(Duration::from_secs(10));
    saas.admitted("acme", &saas.alice()).await;
}

#[tokio::test(start_paused = true)]
async fn a_late_copy_is_taken_though_the_login_went_on_without_it() {
    let (saas, publisher) = subscribed().await;
    saas.admitted("acme", &saas.alice()).await;
    *publisher.0.lock().unwrap() = (Ok(metadata(IDP, "other")), Duration::from_secs(8), 0);
    saas.clock.advance(minutes(60));
    let start = Instant::now();
    saas.surfer().get("acme", "/saml/login").await.location();
    assert_eq!(start.elapsed().as_secs(), 3);
    sleep(minutes(1)).await;
    saas.try_login("acme", &saas.alice()).await.assert_refused(400, ErrorCode::UntrustedSignature);
    assert_eq!(publisher.fetches(), 1);
}

#[cfg(feature = "metadata-url")]
#[tokio::test]
async fn the_fetcher_asks_whether_a_copy_has_changed_and_an_unchanged_one_is_judged_anew() {
    use axum::http::{HeaderMap, StatusCode, header};

    let listener = tokio::net::TcpListener::bind("127.0.0.1:0").await.unwrap();
    let (port, statuses) = (listener.local_addr().unwrap().port(), Arc::new(Mutex::new(Vec::new())));
    let saas = Saas::with(BY_HOST, |it| it.with_fetcher(sealwax_axum::Fetcher::new().allowing_loopback_http(port)));
    let end = format!("validUntil='{}'", saas.clock.now().saturating_add(minutes(149)));
    let (xml, seen) = (metadata(IDP, "idp").replace("Name='all'", &end), statuses.clone());
    let serve = async move |headers: HeaderMap| {
        let status =
            if headers.contains_key(header::IF_NONE_MATCH) { StatusCode::NOT_MODIFIED } else { StatusCode::OK };
        seen.lock().unwrap().push(status.as_u16());
        (status, [(header::ETAG, "\"1\"")], if status.is_success() { xml } else { String::new() })
    };
    let server = tokio::spawn(axum::serve(listener, axum::Router::new().fallback(serve)).into_future());

    let url = format!("http://127.0.0.1:{port}/metadata");
    let guarded = saas.another_node(|builder| builder.with_fetcher(sealwax_axum::Fetcher::new()));
    assert_eq!(guarded.tenants.provider_at(&url).await.unwrap_err().code(), ErrorCode::Config);
    saas.set("acme", &customer(saas.tenants.provider_at(&url).await.unwrap().allowing_unsolicited())).await;
    for _ in 0..2 {
        saas.admitted("acme", &saas.alice()).await;
        saas.clock.advance(minutes(75));
    }
    saas.try_login("acme", &saas.alice()).await.assert_refused(400, ErrorCode::Issuer);
    assert_eq!(*statuses.lock().unwrap(), [200, 200, 304, 304]);
    server.abort();
}
