//! A file of results, which must answer exactly the cases of the run.

use std::cell::LazyCell;
use std::collections::{BTreeSet, HashMap};

use serde::Deserialize;

use super::cases::{Case, Cases, Positions};
use super::reply::{Reply, id_number};
use super::wire::{self};
use crate::value::packed::PackedRecords;
use crate::value::text::counted;
use crate::value::{Answer, Diagnostic, Inputs, Place, Refusal, Request, Value};

const EXPORT_AGAIN: &str = "export again with `tieout cases`, giving it the same specs, `--only` and `--seed`, and price that";

/// The answers that a system wrote for the exported cases.
pub(crate) struct Results {
    /// The requests themselves are not kept.
    positions: Positions,
    answers: Answers,
}

/// The answer to each case, by its position.
struct Answers {
    /// Where its outputs start among the packed ones, unless it is refused.
    starts: Vec<usize>,
    outputs: PackedRecords,
    refusals: HashMap<usize, Refusal>,
}

impl Results {
    pub(crate) fn answer(&self, requests: &[Request]) -> Vec<Answer> {
        let mut next = 0;
        let answer = |request: &Request| {
            let position = (self.positions.find(request.case_key(), next))
                .ok_or_else(|| Refusal::new("this case is not among the exported ones"))?;
            next = position + 1;
            match self.answers.refusals.get(&position) {
                Some(refusal) => Err(refusal.clone()),
                None => Ok(self.answers.outputs.get(self.answers.starts[position])),
            }
        };
        requests.iter().map(answer).collect()
    }
}

/// One line or row of a results file.
pub(crate) trait Row {
    fn id(&self) -> Option<u64>;

    /// The id as the file has it.
    fn shown_id(&self) -> String;

    /// Where the model, seed and inputs that the row repeats are not those of `case`.
    fn differences(&self, case: Case) -> Vec<Difference>;

    fn into_answer(self, case: Case) -> Result<Answer, Diagnostic>;
}

/// A value that a result was priced for, but that the case does not have.
pub(crate) struct Difference {
    pub(crate) name: String,
    pub(crate) priced: String,
    pub(crate) wanted: String,
}

/// Matches a file's rows with the cases, and refuses the first that is stale.
pub(crate) struct Intake<'a> {
    file: &'a str,
    cases: Cases,
    /// For each case, the line of its answer; 0 until it has one.
    lines: Vec<u32>,
    answers: Answers,
    /// Whether a row of no case is skipped, as where a variant's pricer priced the whole export.
    allows_others: bool,
    /// The position after that of the last row's case.
    next: usize,
}

impl<'a> Intake<'a> {
    pub(crate) fn new(file: &'a str, cases: Cases, allows_others: bool) -> Self {
        let count = cases.all().len();
        let answers = Answers {
            starts: vec![0; count],
            outputs: PackedRecords::default(),
            refusals: HashMap::new(),
        };
        Self {
            file,
            cases,
            lines: vec![0; count],
            answers,
            allows_others,
            next: 0,
        }
    }

    /// Takes every answer in a text of JSON Lines. Chatter is skipped, as from a live pricer.
    pub(crate) fn add_lines(&mut self, text: &str) -> Result<(), Diagnostic> {
        for (line, number) in text.lines().zip(1..) {
            let line = wire::trim(line.as_bytes());
            let row = match Reply::read(line) {
                Reply::Chatter(_) => continue,
                Reply::Malformed { reason, .. } => Err(reason),
                Reply::Answer { id, answer } => {
                    wire::parse(line).map(|echo| JsonRow { id, answer, echo })
                }
            };
            let row = row.map_err(|reason| {
                Diagnostic::new(format!("this line is no result: {reason}"))
                    .at(Place::line(self.file, number))
                    .help(r#"write each result as {"id": …, "outputs": {"put": 1.406}}"#)
            })?;
            self.add(number, row)?;
        }
        Ok(())
    }

    pub(crate) fn add(&mut self, line: usize, row: impl Row) -> Result<(), Diagnostic> {
        let here = |problem: Diagnostic| problem.at(Place::line(self.file, line));
        let id = row.id();
        let Some(case) = id.and_then(|id| self.cases.with_id_at(id, self.next)) else {
            if self.allows_others && id.is_some() {
                return Ok(());
            }
            let each = self.cases.all().map(|case| row.differences(case));
            let nearest = each.min_by_key(Vec::len);
            let id = wire::quote(row.shown_id().as_bytes());
            let what = format!("no case of this run has the id `{id}`");
            return Err(here(stale(&what, &nearest.unwrap_or_default())));
        };
        let differences = row.differences(case);
        if !differences.is_empty() {
            return Err(here(stale("this result is for other inputs", &differences)));
        }
        if let first @ 1.. = self.lines[case.position] {
            let message = format!("stale results: this case is repeated from line {first}");
            return Err(here(Diagnostic::new(message)).help("keep the one result that is meant"));
        }
        let answer = row.into_answer(case).map_err(here)?;
        // The checks say what an absent standard error means.
        let mut needed = case.output_names().filter(|name| !name.ends_with("_se"));
        if let Ok(outputs) = &answer
            && let Some(name) = needed.find(|name| outputs.get(name).is_none())
        {
            let problem = Diagnostic::new(format!("stale results: the output `{name}` is missing"));
            return Err(here(problem).help("give each case every output that its `outputs` lists"));
        }
        (self.lines[case.position], self.next) = (line as u32, case.position + 1);
        match answer {
            Ok(outputs) => self.answers.starts[case.position] = self.answers.outputs.push(&outputs),
            Err(refusal) => drop(self.answers.refusals.insert(case.position, refusal)),
        }
        Ok(())
    }

    /// The results, if every case has one.
    pub(crate) fn finish(self) -> Result<Results, Diagnostic> {
        let mut missing = (self.cases.all()).filter(|case| self.lines[case.position] == 0);
        if let Some(first) = missing.next().map(Case::request) {
            let what = format!(
                "{} missing from the {}, first {} {}",
                counted(1 + missing.count(), "result"),
                counted(self.lines.len(), "case"),
                first.model,
                wire::quote(first.inputs.to_string().as_bytes()),
            );
            return Err(stale(&what, &[]).at(Place::file(self.file)));
        }
        drop(missing);
        Ok(Results {
            answers: self.answers,
            positions: self.cases.into_positions(),
        })
    }
}

fn stale(what: &str, differences: &[Difference]) -> Diagnostic {
    let mut message = format!("stale results: {what}");
    for difference in differences.iter().take(3) {
        let [priced, wanted] =
            [&difference.priced, &difference.wanted].map(|text| wire::quote(text.as_bytes()));
        message += &format!("; `{}` is {priced} here, not {wanted}", difference.name);
    }
    Diagnostic::new(message).help(EXPORT_AGAIN)
}

struct JsonRow {
    id: serde_json::Value,
    answer: Answer,
    echo: Echo,
}

/// The parts of the request that a result may repeat.
#[derive(Deserialize)]
struct Echo {
    model: Option<Value>,
    seed: Option<Value>,
    inputs: Option<Inputs>,
}

impl Row for JsonRow {
    fn id(&self) -> Option<u64> {
        id_number(&self.id)
    }

    fn shown_id(&self) -> String {
        self.id.to_string()
    }

    fn differences(&self, case: Case) -> Vec<Difference> {
        let case = LazyCell::new(|| case.request());
        let mut differences = Vec::new();
        let mut compare = |name: &str, priced: Option<&Value>, wanted: Option<&Value>| {
            let text = |value: Option<&Value>| value.map_or("absent".into(), Value::to_string);
            if !priced.zip(wanted).is_some_and(|(a, b)| is_same(a, b)) {
                let (name, priced, wanted) = (name.to_owned(), text(priced), text(wanted));
                differences.push(Difference {
                    name,
                    priced,
                    wanted,
                });
            }
        };
        let Echo {
            model,
            seed,
            inputs,
        } = &self.echo;
        if let Some(inputs) = inputs {
            let both = inputs.iter().chain(case.inputs.iter());
            for name in both.map(|(name, _)| name).collect::<BTreeSet<_>>() {
                compare(name, inputs.get(name), case.inputs.get(name));
            }
        }
        if model.is_some() {
            compare("model", model.as_ref(), Some(&case.model().into()));
        }
        if seed.is_some() {
            compare("seed", seed.as_ref(), Some(&(case.seed as f64).into()));
        }
        differences
    }

    fn into_answer(self, _: Case) -> Result<Answer, Diagnostic> {
        Ok(self.answer)
    }
}

/// Equal, but for the last digits that a system with 15 of them drops.
pub(crate) fn is_same(priced: &Value, wanted: &Value) -> bool {
    match (priced, wanted) {
        (Value::Number(a), Value::Number(b)) => {
            approx::relative_eq!(a, b, epsilon = 0.0, max_relative = 1e-14)
        }
        (Value::List(a), Value::List(b)) => {
            a.len() == b.len() && a.iter().zip(b).all(|(a, b)| is_same(a, b))
        }
        _ => priced == wanted,
    }
}
