//! Seeded stories of three tenants on two nodes. They come, change and go, and one is hostile to the others.

mod reference;
#[path = "../../sso/tenants/saas.rs"]
#[allow(dead_code, reason = "shared with the other tests")]
mod saas;
mod steps;
mod system;

use std::sync::Arc;

use proptest::prelude::*;
use proptest::test_runner::TestError;

use self::steps::any_step;
use self::system::System;
use crate::store::backend::Backend;
use crate::store::memory::Memory;

fn tell_stories(cases: u32, new_backend: impl Fn() -> Arc<dyn Backend>) {
    let story = (prop::sample::select(&[saas::BY_HOST, saas::BY_PATH][..]), prop::collection::vec(any_step(), 0..80));
    let outcome = super::runner(cases).run(&story, |(pattern, steps)| {
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let mut system = System::start(pattern, new_backend()).await;
            for (number, step) in steps.iter().enumerate() {
                system.apply(*step).await;
                system.check(number % 2).await;
            }
        });
        Ok(())
    });
    match outcome {
        Err(TestError::Fail(reason, (pattern, steps))) => {
            panic!("{reason}, at {pattern} after:\n{}", steps.iter().map(|it| format!("{it:?}\n")).collect::<String>())
        }
        outcome => outcome.unwrap(),
    }
}

#[test]
fn tenants_agree_with_the_model_in_memory() {
    tell_stories(20, || Arc::new(Memory::new(1000)));
}

#[cfg(all(feature = "redis", unix))]
#[test]
#[ignore = "needs redis-server"]
fn tenants_agree_with_the_model_in_redis() {
    let server = super::on_redis::Server::start();
    tell_stories(8, || Arc::new(server.client()));
}

#[cfg(all(feature = "postgres", target_os = "linux"))]
#[test]
#[ignore = "needs PostgreSQL"]
fn tenants_agree_with_the_model_in_postgres() {
    let (cluster, count) = (super::on_postgres::cluster::Cluster::start(&["fsync=off"]), std::cell::Cell::new(0));
    let prefix = || format!("story{}", count.replace(count.get() + 1));
    tell_stories(8, || Arc::new(cluster.node().with_prefix(&prefix()).unwrap()));
}
