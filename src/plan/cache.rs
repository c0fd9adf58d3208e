//! Keeps what a back end has built for a plan.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A map that threads share. It starts afresh when it is full, so that a long run over files
/// with ever new profiles does not grow.
#[derive(Debug)]
pub(crate) struct Cache<K, V>(Mutex<HashMap<K, Arc<V>>>);

const CAPACITY: usize = 256;

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Clone + Eq + Hash, V> Cache<K, V> {
    fn lock(&self) -> MutexGuard<'_, HashMap<K, Arc<V>>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn get(&self, key: &K) -> Option<Arc<V>> {
        self.lock().get(key).cloned()
    }

    #[cfg(any(feature = "gpu", feature = "gpu29", feature = "gpu30"))]
    pub(crate) fn clear(&self) {
        self.lock().clear();
    }

    #[cfg(any(feature = "gpu", feature = "gpu29", feature = "gpu30"))]
    pub(crate) fn retain(&self, is_kept: impl Fn(&K) -> bool) {
        self.lock().retain(|key, _| is_kept(key));
    }

    pub(crate) fn insert(&self, key: &K, value: V) -> Arc<V> {
        let mut entries = self.lock();
        if entries.len() >= CAPACITY {
            entries.clear();
        }
        entries.entry(key.clone()).or_insert(Arc::new(value)).clone()
    }
}
