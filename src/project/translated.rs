//! A pricer behind its mappings.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::Mappings;
use super::rule::Rule;
use crate::pricer::{Ask, Fault, Identity, Pricer};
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
    /// For each model whose inputs are mapped, whether any request was answered.
    answered: BTreeMap<Arc<str>, bool>,
    /// The outputs that were wanted, have no rule and were not given, by model and output.
    lacking: BTreeSet<(Arc<str>, String)>,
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

    /// What the answers so far say about the mappings.
    pub(crate) fn warnings(&self) -> Vec<Diagnostic> {
        let (seen, pricer) = (self.seen(), &self.identity.name);
        // A comparison between two values of an ignored input holds whatever the pricer does.
        let varied = seen.varied.iter().map(|input| {
            Diagnostic::new(format!(
                "the specs vary `{input}`, which `{pricer}` ignores"
            ))
            .help("a check that compares its values says nothing about this pricer")
        });
        let unanswered = seen.answered.iter().filter(|(_, answered)| !**answered);
        let unanswered = unanswered.filter_map(|(model, _)| {
            let message = format!("`{pricer}` answered no request for `{model}`");
            let remedy = "if it misses an input, check that these are its names";
            pointing_to(&self.mappings.of(model).inputs, &message, remedy)
        });
        let lacking = seen.lacking.iter().filter_map(|(model, output)| {
            let message = format!("`{pricer}` gave no `{output}`, which no rule maps");
            let remedy = format!("add a rule for `{output}`, or rename one of these");
            pointing_to(&self.mappings.of(model).outputs, &message, &remedy)
        });
        varied.chain(unanswered).chain(lacking).collect()
    }

    /// Notes what a misspelt name in a mapping would explain. A fault has no `answers`.
    fn note(&self, sent: &[&Request], answers: &[Answer]) {
        let mut seen = self.seen();
        for (index, ours) in sent.iter().enumerate() {
            let mapping = self.mappings.of(ours.model());
            let outputs = answers.get(index).and_then(|answer| answer.as_ref().ok());
            if !mapping.inputs.is_empty() {
                *seen.answered.entry(ours.model.clone()).or_default() |= outputs.is_some();
            }
            if let Some(outputs) = outputs.filter(|_| !mapping.outputs.is_empty()) {
                let needs_no_rule =
                    |name: &str| name.ends_with("_se") || outputs.get(name).is_some();
                let lacking = (ours.output_names())
                    .filter(|name| !mapping.outputs.contains_key(*name) && !needs_no_rule(name));
                seen.lacking
                    .extend(lacking.map(|name| (ours.model.clone(), name.to_owned())));
            }
        }
    }

    fn translate(&self, ours: &Request) -> Result<Request, Refusal> {
        for name in self.mappings.of(ours.model()).ignored.keys() {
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

impl<P: Pricer> Translated<P> {
    fn pass_on(&self, requests: &[Request], ask: Ask) -> Result<Vec<Answer>, Fault> {
        let (mut sent, mut theirs) = (Vec::new(), Vec::with_capacity(requests.len()));
        let translate = |ours| {
            theirs.push(self.translate(ours)?);
            sent.push(ours);
            Ok(())
        };
        let translated: Vec<Result<(), Refusal>> = requests.iter().map(translate).collect();
        let answers = ask(&self.inner, &theirs);
        self.note(&sent, answers.as_deref().unwrap_or_default());
        let mut answers = answers?.into_iter();
        let answer = |(ours, translated): (&Request, Result<(), Refusal>)| {
            translated?;
            let outputs = answers.next().ok_or_else(|| Refusal::new("no answer"))??;
            self.mappings.of(ours.model()).our_outputs(ours, outputs)
        };
        Ok(requests.iter().zip(translated).map(answer).collect())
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
        self.pass_on(requests, |pricer, requests| pricer.price(requests))
    }

    fn price_afresh(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        self.pass_on(requests, |pricer, requests| pricer.price_afresh(requests))
    }

    fn finish(&self) -> Result<(), Fault> {
        self.inner.finish()
    }
}

/// A warning at the first of `rules`, whose remedy lists their names.
fn pointing_to(rules: &BTreeMap<String, Rule>, message: &str, remedy: &str) -> Option<Diagnostic> {
    let keys = rules.values().map(|rule| &rule.key);
    let first = keys.min_by_key(|key| (key.line, key.start))?;
    let names: Vec<&str> = rules.keys().map(String::as_str).collect();
    let remedy = format!("{remedy}: {}", names.join(", "));
    Some(Diagnostic::new(message).at(first.clone()).help(remedy))
}
