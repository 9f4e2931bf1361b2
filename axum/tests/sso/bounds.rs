//! What a provider can make us store or load.

use std::time::Duration;

use sealwax_axum::Store;
use sealwax_axum::saml::ErrorCode::*;

use crate::support::*;
use crate::written::Written;

#[tokio::test]
async fn a_logout_that_names_too_much_is_remembered_as_one_of_every_session() {
    let (long, many) = ("x".repeat(513), ["1", "2", "3", "4", "5", "6", "7", "8", "9"]);
    for (indexes, is_kept) in [(&[&long[1..]][..], true), (&[&long], false), (&many[1..], true), (&many, false)] {
        let world = World::unsolicited(|builder| builder);
        let unnamed = Written::at(world.clock.now());
        let (named, mut other) = (Written { indexes, ..unnamed.clone() }, world.admitted(&unnamed.form()).await);
        let mut browser = world.admitted(&named.form()).await;
        assert_eq!(world.log_out(&named.logout_form()).await, "Success");
        assert_eq!((browser.name().await, other.name().await), (None, Some("alice".into())));
        browser.arrive(&named.form()).await.assert_refused(400, Expired);
        let refusal = browser.arrive(&unnamed.form()).await.refusal;
        assert_eq!(refusal.map(|refusal| refusal.error().code()), (!is_kept).then_some(Expired));
        world.clock.advance(Duration::from_secs(1));
        world.admitted(&Written::at(world.clock.now()).form()).await;
    }
}

#[tokio::test]
async fn a_logout_without_a_name_can_name_only_so_many_sessions() {
    let (world, numbers) = (World::new(), (0..33).map(|number| number.to_string()).collect::<Vec<_>>());
    let indexes: Vec<_> = numbers.iter().map(String::as_str).collect();
    for (indexes, status) in [(&indexes[1..], "Success"), (&indexes, "Responder")] {
        assert_eq!(
            world.log_out(&Written { name: "", indexes, ..Written::at(world.clock.now()) }.logout_form()).await,
            status
        );
    }
}

#[tokio::test]
async fn a_login_has_a_bounded_size_and_what_a_logout_loads_of_it_a_smaller_one() {
    let world = World::unsolicited(|builder| builder.with_body_limit(40_000));
    let (usual, text) = (Written::at(world.clock.now()), "x".repeat(20_000));
    let mut browser =
        world.admitted(&Written { name: &text[..3500], attribute: &text[..15_000], ..usual.clone() }.form()).await;
    let indexes = &[&text[..4096]];
    for large in [
        Written { name: &text[..4096], ..usual.clone() },
        Written { indexes, ..usual.clone() },
        Written { attribute: &text, ..usual },
    ] {
        browser.arrive(&large.form()).await.assert_refused(400, Limit);
    }
}

#[tokio::test]
async fn an_assertion_that_never_ends_holds_no_place_in_the_store_for_good() {
    let world = World::unsolicited(|builder| builder.with_store(Store::memory(1)).with_session_lifetime(minutes(1)));
    let endless = |issued_at| Written { lifetime: minutes(100_000_000), ..Written::at(issued_at) }.form();
    for _ in 0..3 {
        let form = endless(world.clock.now());
        world.admitted(&form).await;
        world.clock.advance(minutes(121));
        world.browser().arrive(&form).await.assert_refused(400, Expired);
    }
    world
        .browser()
        .arrive(&endless(world.clock.now().saturating_add(minutes(122))))
        .await
        .assert_refused(400, NotYetValid);
    world.admitted(&endless(world.clock.now().saturating_add(minutes(5)))).await;
}

#[tokio::test]
async fn a_logout_is_remembered_for_as_long_as_an_assertion_can_come() {
    let world = World::trusting([trusted(IDP, "idp").allowing_unsolicited().with_max_assertion_age(minutes(600))]);
    let written = Written { lifetime: minutes(1000), ..Written::at(world.clock.now()) };
    assert_eq!(world.log_out(&written.logout_form()).await, "Success");
    world.clock.advance(minutes(601) - Duration::from_secs(1));
    world.browser().arrive(&written.form()).await.assert_refused(400, Expired);
    world.admitted(&Written { name: "bob", ..written }.form()).await;
}

#[tokio::test]
async fn the_bounds_hold_to_the_byte_and_the_minute() {
    let world = World::unsolicited(|builder| builder.with_body_limit(40_000));
    let (usual, text) = (Written::at(world.clock.now()), "x".repeat(20_000));
    let with_name = |length| Written { name: &text[..length], ..usual.clone() }.form();
    let with_attribute = |length| Written { attribute: &text[..length], ..usual.clone() }.form();
    for (form, most) in [(&with_name as &dyn Fn(usize) -> String, 4096), (&with_attribute, 20_000)] {
        let refusal = world.browser().arrive(&form(most)).await.refusal.unwrap();
        let taken: usize = refusal.error().message().split(' ').find_map(|word| word.parse().ok()).unwrap();
        world.admitted(&form(2 * most - taken)).await;
        world.browser().arrive(&form(2 * most - taken + 1)).await.assert_refused(400, Limit);
    }
    world.clock.advance(minutes(120));
    world.admitted(&Written { lifetime: minutes(1000), ..usual }.form()).await;
}
