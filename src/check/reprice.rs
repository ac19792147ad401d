//! Asks for prices again, in a fresh process, to find answers that depend on earlier requests.

use std::collections::BTreeMap;
use std::sync::{Mutex, PoisonError};

use super::job::Pricers;
use crate::pricer::{Fault, Identity, Pricer};
use crate::run::{Check, Kind, Verdict};
use crate::spec::Spec;
use crate::value::text::counted;
use crate::value::{Allowance, Answer, Request, Signature, Value};

/// Each of a run's pricers inside a wrapper, by the name that variants call it.
pub(super) struct Wrapped<W> {
    chosen: (String, W),
    others: Vec<(String, W)>,
}

pub(super) type Fresh<'a> = Wrapped<Afresh<'a>>;
pub(super) type Logs<'a> = Wrapped<Log<'a>>;

impl<'a, W: Pricer + From<&'a dyn Pricer>> Wrapped<W> {
    pub(super) fn new(pricers: &Pricers<'a>) -> Self {
        let others = pricers.others.iter();
        Self {
            chosen: (pricers.name.clone(), pricers.chosen.into()),
            others: others
                .map(|(name, &it)| (name.clone(), it.into()))
                .collect(),
        }
    }

    pub(super) fn pricers(&self) -> Pricers<'_> {
        let others = self.others.iter();
        Pricers {
            chosen: &self.chosen.1,
            name: self.chosen.0.clone(),
            others: (others.map(|(name, it)| (name.clone(), it as &dyn Pricer))).collect(),
        }
    }
}

/// A pricer that starts anew for each batch.
pub(super) struct Afresh<'a>(&'a dyn Pricer);

impl<'a> From<&'a dyn Pricer> for Afresh<'a> {
    fn from(pricer: &'a dyn Pricer) -> Self {
        Self(pricer)
    }
}

impl Pricer for Afresh<'_> {
    fn identity(&self) -> Identity {
        self.0.identity()
    }

    fn describe(&self, model: &str) -> Option<Signature> {
        self.0.describe(model)
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        self.0.price_afresh(requests)
    }
}

/// A pricer whose answers are kept, to be compared with those that it gives when asked again.
pub(super) struct Log<'a> {
    pricer: &'a dyn Pricer,
    calls: Mutex<Vec<(Request, Answer)>>,
}

impl<'a> From<&'a dyn Pricer> for Log<'a> {
    fn from(pricer: &'a dyn Pricer) -> Self {
        let calls = Mutex::default();
        Self { pricer, calls }
    }
}

impl Pricer for Log<'_> {
    fn identity(&self) -> Identity {
        self.pricer.identity()
    }

    fn describe(&self, model: &str) -> Option<Signature> {
        self.pricer.describe(model)
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let answers = self.pricer.price(requests)?;
        let calls = std::iter::zip(requests.iter().cloned(), answers.iter().cloned());
        let answered = calls.filter(|(_, answer)| fault_behind(answer).is_none());
        (self.calls.lock().unwrap_or_else(PoisonError::into_inner)).extend(answered);
        Ok(answers)
    }

    fn price_afresh(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        self.pricer.price_afresh(requests)
    }
}

fn fault_behind(answer: &Answer) -> Option<Fault> {
    Fault::behind(answer.as_ref().err()?)
}

/// Asks for all that `logs` hold once more. The check fails if an answer moves beyond `drift`.
pub(super) fn check(spec: &Spec, logs: Logs, faults: &mut Vec<Fault>) -> Check {
    let mut check = Check::new(
        spec.id("@reprice"),
        Kind::Property,
        spec.source.file.clone(),
        None,
    );
    check.expected = Some("every answer is the same in a fresh process and another order".into());
    let (mut asked, mut differing, mut first) = (0, 0, None);
    for (name, log) in [logs.chosen].into_iter().chain(logs.others) {
        // A key is a hash, so its order mixes the tables and properties, whatever the timing.
        let mut by_key: BTreeMap<_, (Request, Vec<Answer>)> = BTreeMap::new();
        for (request, answer) in log
            .calls
            .into_inner()
            .unwrap_or_else(PoisonError::into_inner)
        {
            let entry = by_key.entry(request.key()).or_insert((request, Vec::new()));
            entry.1.push(answer);
        }
        let (requests, before): (Vec<_>, Vec<_>) = by_key.into_values().unzip();
        if requests.is_empty() {
            continue;
        }
        let again = log.pricer.price_afresh(&requests).and_then(|answers| {
            let too_few = || Fault::new("the pricer gave too few or too many answers");
            let fault = answers.iter().find_map(fault_behind);
            let fault = fault.or_else(|| (answers.len() != requests.len()).then(too_few));
            fault.map_or(Ok(answers), Err)
        });
        let again = match again {
            Ok(answers) => answers,
            Err(fault) => {
                check.conclude(Verdict::Error, &fault.message);
                faults.push(fault);
                return check;
            }
        };
        asked += requests.len();
        for ((request, before), now) in requests.into_iter().zip(before).zip(again) {
            let moves = before
                .iter()
                .filter_map(|was| difference(was, &now, spec.drift));
            if let Some(what) = moves.min() {
                differing += 1;
                first.get_or_insert((name.clone(), request, what));
            }
        }
    }
    if let Some((pricer, request, what)) = first {
        let message = format!(
            "{differing} of {} changed in a fresh process and another order: {what}",
            counted(asked, "answer")
        );
        check.conclude(Verdict::Fail, message).help = Some(format!(
            "look in `{pricer}` for state that outlives a request, or random numbers that ignore `seed`"
        ));
        (check.model, check.inputs) = (Some(request.model), Some(request.inputs));
    }
    check
}

/// In words. Two refusals are the same answer, however they are worded.
fn difference(was: &Answer, now: &Answer, drift: Allowance) -> Option<String> {
    let (was, now) = match (was, now) {
        (Ok(was), Ok(now)) => (was, now),
        (Err(_), Err(_)) => return None,
        (Ok(_), Err(refusal)) => return Some(format!("an answer became a refusal: {refusal}")),
        (Err(refusal), Ok(_)) => return Some(format!("a refusal became an answer: {refusal}")),
    };
    let text = |value: Option<&Value>| value.map_or("missing".to_owned(), Value::to_string);
    was.iter().chain(now.iter()).find_map(|(name, _)| {
        let (was, now) = (was.get(name), now.get(name));
        let is_same = was
            .zip(now)
            .is_some_and(|(was, now)| is_same(was, now, drift));
        (!is_same).then(|| format!("`{name}` was {} and is now {}", text(was), text(now)))
    })
}

fn is_same(was: &Value, now: &Value, drift: Allowance) -> bool {
    match (was, now) {
        (Value::Number(a), Value::Number(b)) => drift.allows(*a, *b) || a.is_nan() && b.is_nan(),
        (Value::List(a), Value::List(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b, drift))
        }
        (Value::Map(a), Value::Map(b)) => {
            let is_kept =
                |(name, a): (&str, &Value)| b.get(name).is_some_and(|b| is_same(a, b, drift));
            a.len() == b.len() && a.iter().all(is_kept)
        }
        _ => was == now,
    }
}
