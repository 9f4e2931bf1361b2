//! Seeded stories of two applications on two nodes, each step compared with a model of who may be logged in where.

mod faults;
mod flaky;
mod reference;
mod steps;
mod store_rules;
#[path = "../sso/support.rs"]
#[allow(dead_code, reason = "shared with the other tests")]
pub(crate) mod support;
mod system;
mod tenants;
mod version_1;
#[path = "../sso/written.rs"]
mod written;

use std::sync::Arc;

use proptest::test_runner::{Config, RngSeed, TestError, TestRunner};
use proptest_state_machine::ReferenceStateMachine;

use self::reference::Model;
use self::system::System;
use crate::store::backend::Backend;
use crate::store::memory::Memory;

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` give a longer run, or another.
fn runner(cases: u32) -> TestRunner {
    let mut config = Config { failure_persistence: None, max_shrink_iters: 500, ..Config::default() };
    if config.rng_seed == RngSeed::Random {
        config.rng_seed = RngSeed::Fixed(1);
    }
    if std::env::var_os("PROPTEST_CASES").is_none() {
        config.cases = cases;
    }
    TestRunner::new(config)
}

fn tell_stories(new_backend: impl Fn() -> Arc<dyn Backend>) {
    let outcome = runner(40).run(&Model::sequential_strategy(30..50), |(mut model, steps, mut seen)| {
        tokio::runtime::Builder::new_current_thread().enable_all().build()?.block_on(async {
            let mut system = System::start(new_backend()).await;
            for step in &steps {
                seen.iter_mut().for_each(|count| _ = count.fetch_add(1, std::sync::atomic::Ordering::SeqCst));
                system.apply(step, &model).await;
                model = Model::apply(model, step);
                system.check(&model).await;
            }
        });
        Ok(())
    });
    match outcome {
        Err(TestError::Fail(reason, (_, steps, _))) => {
            panic!("{reason}, after:\n{}", steps.iter().map(|step| format!("{step:?}\n")).collect::<String>())
        }
        outcome => outcome.unwrap(),
    }
}

#[test]
fn who_is_logged_in_agrees_with_the_model_in_memory() {
    tell_stories(|| Arc::new(Memory::new(1000)));
}

#[cfg(all(feature = "postgres", target_os = "linux"))]
mod on_postgres;
#[cfg(all(feature = "redis", unix))]
mod on_redis;
