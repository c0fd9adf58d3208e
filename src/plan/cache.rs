//! Keeps what a back end has built for a plan.

use std::collections::HashMap;
use std::hash::Hash;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

/// A map that threads share. It starts afresh when it is full, so that a long run over files
/// with ever new profiles does not grow.
#[derive(Debug)]
pub(crate) struct Cache<K, V>(Mutex<HashMap<K, (Arc<V>, usize)>>);

const CAPACITY: usize = 256;
/// The most bytes of tables that the entries keep alive, unless the newest alone has more.
pub(crate) const CACHED_BYTES: usize = 32 << 20;

impl<K, V> Default for Cache<K, V> {
    fn default() -> Self {
        Self(Mutex::default())
    }
}

impl<K: Clone + Eq + Hash, V> Cache<K, V> {
    fn lock(&self) -> MutexGuard<'_, HashMap<K, (Arc<V>, usize)>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub(crate) fn get(&self, key: &K) -> Option<Arc<V>> {
        self.lock().get(key).map(|(value, _)| value.clone())
    }

    #[cfg(any(feature = "gpu", feature = "gpu29", feature = "gpu30"))]
    pub(crate) fn clear(&self) {
        self.lock().clear();
    }

    /// `bytes` are those of the tables that the entry holds.
    pub(crate) fn insert(&self, key: &K, value: V, bytes: usize) -> Arc<V> {
        let mut entries = self.lock();
        let held = || entries.values().map(|(_, bytes)| bytes).sum::<usize>();
        if entries.len() >= CAPACITY || (bytes > 0 && held() + bytes > CACHED_BYTES) {
            entries.clear();
        }
        entries.entry(key.clone()).or_insert((Arc::new(value), bytes)).0.clone()
    }
}
