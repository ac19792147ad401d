//! A pricer behind its mappings.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Mutex, MutexGuard, PoisonError};

use super::Mappings;
use crate::pricer::{Fault, Identity, Pricer};
use crate::value::{Answer, Diagnostic, Refusal, Request, Signature, Value};

/// Takes and answers requests in our names, whatever the inner pricer calls things.
pub(crate) struct Translated<P> {
    pub(crate) inner: P,
    identity: Identity,
    pub(crate) mappings: Mappings,
    seen: Mutex<Seen>,
}

#[derive(Default)]
struct Seen {
    /// The first value of each ignored input, by model and input.
    ignored: BTreeMap<(String, String), Value>,
    /// The ignored inputs that have had a second value.
    varied: BTreeSet<String>,
}

impl<P: Pricer> Translated<P> {
    pub(crate) fn new(inner: P, identity: Identity, mappings: Mappings) -> Self {
        let seen = Mutex::default();
        Self {
            inner,
            identity,
            mappings,
            seen,
        }
    }

    /// A comparison between two values of an ignored input holds whatever the pricer does.
    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        let warning = |input: &String| {
            let pricer = &self.identity.name;
            Diagnostic::new(format!(
                "the specs vary `{input}`, which `{pricer}` ignores"
            ))
            .help("a check that compares its values says nothing about this pricer")
        };
        self.seen().varied.iter().map(warning).collect()
    }

    fn translate(&self, ours: &Request) -> Result<Request, Refusal> {
        for name in &self.mappings.of(ours.model()).ignored {
            if let Some(value) = ours.inputs.get(name) {
                let mut seen = self.seen();
                let first = seen.ignored.entry((ours.model().to_owned(), name.clone()));
                if first.or_insert_with(|| value.clone()) != value {
                    seen.varied.insert(name.clone());
                }
            }
        }
        self.mappings.request(ours)
    }

    fn seen(&self) -> MutexGuard<'_, Seen> {
        self.seen.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl<P: Pricer> Pricer for Translated<P> {
    fn identity(&self) -> Identity {
        self.identity.clone()
    }

    fn describe(&self, _model: &str) -> Option<Signature> {
        None
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let mut theirs = Vec::with_capacity(requests.len());
        let translate = |ours| self.translate(ours).map(|request| theirs.push(request));
        let translated: Vec<Result<(), Refusal>> = requests.iter().map(translate).collect();
        let mut answers = self.inner.price(&theirs)?.into_iter();
        let answer = |(ours, translated): (&Request, Result<(), Refusal>)| {
            translated?;
            let outputs = answers.next().ok_or_else(|| Refusal::new("no answer"))??;
            self.mappings.of(ours.model()).our_outputs(ours, outputs)
        };
        Ok(requests.iter().zip(translated).map(answer).collect())
    }

    fn finish(&self) -> Result<(), Fault> {
        self.inner.finish()
    }
}
