//! A back end in which one chosen operation times out.

use std::sync::{Arc, Mutex};

use async_trait::async_trait;
use sealwax_saml::c14n::error;
use sealwax_saml::{Error, Insertion, Timestamp};

use super::steps::{Effect, Fault};
use crate::store::backend::{Backend, Item, Key};

type Operation<T> = std::pin::Pin<Box<dyn Future<Output = Result<T, Error>> + Send>>;

pub(super) struct Flaky {
    inner: Arc<dyn Backend>,
    fault: Mutex<Option<Fault>>,
    late: Mutex<Vec<Operation<()>>>,
}

impl Flaky {
    pub(super) fn new(inner: Arc<dyn Backend>) -> Self {
        Self { inner, fault: Mutex::default(), late: Mutex::default() }
    }

    pub(super) fn arm(&self, fault: Option<Fault>) {
        *self.fault.lock().unwrap() = fault;
    }

    /// Lets the operations that timed out take effect.
    pub(super) async fn settle(&self) {
        let late = std::mem::take(&mut *self.late.lock().unwrap());
        for operation in late {
            drop(operation.await);
        }
    }

    async fn run<T: 'static>(&self, operation: impl FnOnce(Arc<dyn Backend>) -> Operation<T>) -> Result<T, Error> {
        let (operation, fault) = (operation(self.inner.clone()), self.fault.lock().unwrap().take());
        match fault {
            Some(Fault { after: 0, effect: Effect::None }) => {}
            Some(Fault { after: 0, effect: Effect::AtOnce }) => drop(operation.await),
            Some(Fault { after: 0, effect: Effect::Late }) => {
                self.late.lock().unwrap().push(Box::pin(async { operation.await.map(drop) }));
            }
            _ => {
                self.arm(fault.map(|fault| Fault { after: fault.after - 1, ..fault }));
                return operation.await;
            }
        }
        Err(error!(Store, "no answer"))
    }
}

macro_rules! run {
    ($flaky:ident.$method:ident(&$argument:ident, $now:ident)) => {{
        let $argument = $argument.clone();
        $flaky.run(|inner| Box::pin(async move { inner.$method(&$argument, $now).await })).await
    }};
}

#[async_trait]
impl Backend for Flaky {
    async fn insert(&self, item: Item, now: Timestamp) -> Result<Insertion, Error> {
        self.run(|inner| Box::pin(async move { inner.insert(item, now).await })).await
    }

    async fn put(&self, item: Item, now: Timestamp) -> Result<(), Error> {
        self.run(|inner| Box::pin(async move { inner.put(item, now).await })).await
    }

    async fn get(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        run!(self.get(&key, now))
    }

    async fn take(&self, key: &Key, now: Timestamp) -> Result<Option<String>, Error> {
        run!(self.take(&key, now))
    }

    async fn list(&self, group: &Key, now: Timestamp) -> Result<Vec<String>, Error> {
        run!(self.list(&group, now))
    }
}

impl std::fmt::Debug for Flaky {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.inner.fmt(f)
    }
}
