//! A pricer that remembers another's answers.

use std::collections::HashMap;
use std::sync::{PoisonError, RwLock};

use super::{Fault, Identity, Pricer};
use crate::value::{Answer, Key, Request, Signature};

/// A pricer that has given this many answers is quick enough to be asked again.
const MOST_ANSWERS: usize = 100_000;

/// Asks its pricer each question once.
pub(crate) struct Cache<'a> {
    pricer: &'a dyn Pricer,
    known: RwLock<HashMap<Key, (Request, Answer)>>,
    /// Whether new answers are kept. Those that will not be asked for again would only fill memory.
    learning: bool,
    capacity: usize,
}

impl<'a> Cache<'a> {
    pub(crate) fn new(pricer: &'a dyn Pricer) -> Self {
        Self {
            pricer,
            known: RwLock::default(),
            learning: true,
            capacity: usize::MAX,
        }
    }

    /// A cache that stops learning when it is large. Which answers it has then depends on timing.
    pub(crate) fn bounded(pricer: &'a dyn Pricer) -> Self {
        Self {
            capacity: MOST_ANSWERS,
            ..Self::new(pricer)
        }
    }

    /// The cache with what it knows now, and will ever know.
    pub(crate) fn frozen(self) -> Self {
        Self {
            learning: false,
            ..self
        }
    }

    /// The requests that were answered, in an order that timing does not change.
    pub(crate) fn answered(&self) -> Vec<Request> {
        let known = self.known.read().unwrap_or_else(PoisonError::into_inner);
        let answered = known.values().filter(|(_, answer)| answer.is_ok());
        let mut requests: Vec<Request> = answered.map(|(request, _)| request.clone()).collect();
        requests.sort_by_cached_key(Request::key_bytes);
        requests
    }
}

impl Pricer for Cache<'_> {
    fn identity(&self) -> Identity {
        self.pricer.identity()
    }

    fn describe(&self, model: &str) -> Option<Signature> {
        self.pricer.describe(model)
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let keys: Vec<Key> = requests.iter().map(Request::key).collect();
        let mut answers: Vec<Option<Answer>> = {
            let known = self.known.read().unwrap_or_else(PoisonError::into_inner);
            keys.iter()
                .map(|key| Some(known.get(key)?.1.clone()))
                .collect()
        };
        let new: Vec<usize> = (0..requests.len())
            .filter(|&index| answers[index].is_none())
            .collect();
        if !new.is_empty() {
            let asked: Vec<Request> = new.iter().map(|&index| requests[index].clone()).collect();
            let fresh = self.pricer.price(&asked)?;
            if self.learning {
                let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
                let room = self.capacity.saturating_sub(known.len());
                let entries = asked.into_iter().zip(fresh.iter().cloned());
                known.extend(new.iter().map(|&index| keys[index]).zip(entries).take(room));
            }
            for (index, answer) in new.into_iter().zip(fresh) {
                answers[index] = Some(answer);
            }
        }
        Ok(answers.into_iter().flatten().collect())
    }
}
