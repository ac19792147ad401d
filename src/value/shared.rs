//! A value that many requests hold, such as a curve, kept once.

use std::fmt;
use std::ops::Deref;
use std::sync::{Arc, OnceLock};

use super::Value;

/// An immutable value whose clones share it.
#[derive(Clone)]
pub(crate) struct Shared(Arc<Parts>, Option<Arc<String>>);

struct Parts {
    value: Value,
    key_bytes: OnceLock<Vec<u8>>,
}

impl Shared {
    pub(crate) fn new(value: impl Into<Value>) -> Self {
        let (value, key_bytes) = (value.into(), OnceLock::new());
        Self(Arc::new(Parts { value, key_bytes }), None)
    }

    /// The same value, under the expression that makes it from a spec's market data.
    pub(crate) fn named(self, name: String) -> Self {
        Self(self.0, Some(Arc::new(name)))
    }

    /// What results and messages show in place of the value.
    pub(crate) fn name(&self) -> Option<&str> {
        self.1.as_deref().map(String::as_str)
    }

    /// Its part of a request's key, which `make` is asked for only once.
    pub(super) fn key_bytes(&self, make: impl FnOnce() -> Vec<u8>) -> &[u8] {
        self.0.key_bytes.get_or_init(make)
    }

    pub(crate) fn into_value(self) -> Value {
        Arc::try_unwrap(self.0).map_or_else(|parts| parts.value.clone(), |parts| parts.value)
    }
}

impl Deref for Shared {
    type Target = Value;

    fn deref(&self) -> &Value {
        &self.0.value
    }
}

impl PartialEq for Shared {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0) || **self == **other
    }
}

impl fmt::Debug for Shared {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        (**self).fmt(f)
    }
}
