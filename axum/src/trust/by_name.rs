//! One shared value for each name, for as long as anyone holds it.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, PoisonError, Weak};

#[derive(Default)]
pub(crate) struct ByName<T>(Mutex<HashMap<String, Weak<T>>>);

impl<T: Default> ByName<T> {
    pub(crate) fn get(&self, name: &str) -> Arc<T> {
        let mut names = self.0.lock().unwrap_or_else(PoisonError::into_inner);
        if names.len() == names.capacity() {
            names.retain(|_, value| value.strong_count() > 0);
            let live = names.len();
            names.reserve(live);
        }
        let known = names.entry(name.into()).or_default();
        let value = known.upgrade().unwrap_or_default();
        *known = Arc::downgrade(&value);
        value
    }
}
