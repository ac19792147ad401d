//! Prices a program at a batch of points, and reads expressions there.

use std::cell::Cell;
use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::Pricers;
use crate::pricer::Fault;
use crate::spec::expr::{Comparison, EvalError, Evaluator, Reading, Standard, named_after};
use crate::spec::{Demand, Expr, Program, Ref, outputs_of};
use crate::value::{Inputs, Outputs, Record, Refusal, Request, Value};

/// Why a check that needs two rounds of pricing is left out when there can be only one.
pub(super) const NEEDS_ROUNDS: &str =
    "an input here depends on an output, which a file of results cannot supply";

const REFUSED: &str = "the pricer refused: ";

/// Whether the pricer itself declined, rather than broke or left an output out.
pub(super) fn is_refusal(error: &EvalError) -> bool {
    matches!(error, EvalError::Unanswered(message) if message.starts_with(REFUSED))
}

/// Values for a program's variables, and the prices found there.
#[derive(Clone)]
pub(super) struct Point<'p> {
    program: &'p Program,
    pub(super) values: Vec<Value>,
    pub(super) demand: Arc<Demand>,
    /// By leg.
    prices: Vec<Option<Price>>,
    /// Whether `where` keeps the point.
    pub(super) kept: Result<bool, EvalError>,
}

#[derive(Clone)]
struct Price {
    inputs: Option<Arc<Inputs>>,
    outputs: Result<Outputs, EvalError>,
}

/// Prices the points round by round, one batch per pricer and round.
///
/// Each part of `filter` is applied as soon as it can be, so no discarded point is priced for
/// nothing. A pricer's fault is returned, and is also the answer at each point that it hit.
pub(super) fn price(
    points: &mut [Point],
    filter: &[Expr],
    pricers: &Pricers,
    seed: u64,
) -> Vec<Fault> {
    let Some(program) = points.first().map(|point| point.program) else {
        return Vec::new();
    };
    let mut faults = Vec::new();
    let rounds = program
        .legs
        .iter()
        .map(|leg| leg.round + 1)
        .max()
        .unwrap_or(0);
    for round in 0..=rounds {
        for condition in filter
            .iter()
            .filter(|condition| program.rounds(condition) == round)
        {
            for point in points.iter_mut().filter(|point| point.kept == Ok(true)) {
                point.kept = point.test(condition);
            }
        }
        for (name, (askers, requests)) in plan_round(points, round, seed) {
            let answers = ask(pricers, name, &requests, &mut faults);
            for ((point, leg), (request, outputs)) in
                askers.into_iter().zip(requests.into_iter().zip(answers))
            {
                let inputs = Some(request.inputs);
                points[point].prices[leg] = Some(Price { inputs, outputs });
            }
        }
    }
    faults
}

/// Requests, and the point and leg that asks each.
type Batch = (Vec<(usize, usize)>, Vec<Request>);

fn plan_round<'p>(
    points: &mut [Point<'p>],
    round: usize,
    seed: u64,
) -> BTreeMap<Option<&'p str>, Batch> {
    let mut batches: BTreeMap<_, Batch> = BTreeMap::new();
    for (index, point) in points
        .iter_mut()
        .enumerate()
        .filter(|(_, point)| point.kept == Ok(true))
    {
        let (legs, demand) = (&point.program.legs, point.demand.clone());
        for (leg, outputs) in demand.iter().filter(|(leg, _)| legs[*leg].round == round) {
            match point.inputs_for(leg) {
                Ok(inputs) => {
                    let (askers, requests) =
                        batches.entry(legs[leg].pricer.as_deref()).or_default();
                    askers.push((index, leg));
                    requests.push(Request {
                        model: legs[leg].model.name.clone(),
                        inputs: Arc::new(inputs),
                        seed,
                        outputs: Some(outputs.clone()).filter(|names| !names.is_empty()),
                    });
                }
                Err(error) => {
                    point.prices[leg] = Some(Price {
                        inputs: None,
                        outputs: Err(error),
                    })
                }
            }
        }
    }
    batches
}

/// One answer or error per request. What broke the pricer is added to `faults`.
fn ask(
    pricers: &Pricers,
    name: Option<&str>,
    requests: &[Request],
    faults: &mut Vec<Fault>,
) -> Vec<Result<Outputs, EvalError>> {
    let asked = requests.len();
    let answers = (pricers.get(name))
        .ok_or_else(|| Fault::new("the variant's pricer is not allowed"))
        .and_then(|pricer| pricer.price(requests))
        .and_then(|answers| match answers.len() {
            given if given == asked => Ok(answers),
            given => Err(Fault::new(format!(
                "the pricer gave {given} answers to {asked} requests"
            ))),
        })
        .unwrap_or_else(|fault| vec![Err(fault.to_refusal()); asked]);
    let mut error = |refusal: Refusal| {
        let Some(fault) = Fault::behind(&refusal) else {
            return EvalError::Unanswered(format!("{REFUSED}{refusal}"));
        };
        if faults.last() != Some(&fault) {
            faults.push(fault);
        }
        EvalError::Unanswered(refusal.to_string())
    };
    answers
        .into_iter()
        .map(|it| it.map_err(&mut error))
        .collect()
}

impl<'p> Point<'p> {
    pub(super) fn new(program: &'p Program, values: Vec<Value>, demand: Arc<Demand>) -> Self {
        Self {
            program,
            values,
            demand,
            prices: vec![None; program.legs.len()],
            kept: Ok(true),
        }
    }

    /// A point whose one price is known already.
    pub(super) fn priced(
        program: &'p Program,
        values: Vec<Value>,
        demand: Arc<Demand>,
        outputs: Outputs,
    ) -> Self {
        let (inputs, outputs) = (None, Ok(outputs));
        Self {
            prices: vec![Some(Price { inputs, outputs })],
            ..Self::new(program, values, demand)
        }
    }

    /// The value of `expr`, with standard errors if `noisy`.
    pub(super) fn read(&self, expr: &Expr, noisy: bool) -> Result<Reading, EvalError> {
        Evaluator::new(&|leaf| self.leaf(leaf, noisy)).read(expr, Standard::EXACT)
    }

    /// Whether a condition is true, by exact comparison.
    pub(super) fn test(&self, condition: &Expr) -> Result<bool, EvalError> {
        self.read(condition, false)?.truth()
    }

    /// Whether a claim is true to `standard`, and the comparison that settled it.
    pub(super) fn judge(
        &self,
        claim: &Expr,
        standard: Standard,
    ) -> Result<(bool, Option<Comparison>), EvalError> {
        let leaf = |leaf: &Ref| self.leaf(leaf, standard.allowed_sigmas > 0.0);
        let evaluator = Evaluator::new(&leaf);
        let truth = evaluator.read(claim, standard)?.truth()?;
        let last = evaluator.last_comparison();
        // What the step of a derivative swamps is not true, even under `not`.
        Ok((
            truth && !last.as_ref().is_some_and(|it| it.is_swamped),
            last,
        ))
    }

    /// Whether judging `claim` gets past its guards, as far as an output.
    ///
    /// One that is `none` counts only if `even_absent`.
    pub(super) fn reaches_output(
        &self,
        claim: &Expr,
        standard: Standard,
        even_absent: bool,
    ) -> bool {
        let reached = Cell::new(false);
        let leaf = |leaf: &Ref| {
            let reading = self.leaf(leaf, false)?;
            if matches!(leaf, Ref::Output { .. })
                && (even_absent || reading != Reading::Other(Value::None))
            {
                reached.set(true);
            }
            Ok(reading)
        };
        // Only the way to the first such output matters, and no noise bears on that.
        drop(Evaluator::new(&leaf).read(claim, standard));
        reached.get()
    }

    /// Finds an answer that is missing or not finite, whether or not an expression reads it.
    pub(super) fn audit(&self) -> Result<(), EvalError> {
        let mut invalid = Ok(());
        for (leg, names) in self
            .stated_legs()
            .filter(|(leg, _)| self.prices[*leg].is_some())
        {
            // `sigmas` asks for the error of an exact output too, and `none` has no error to give.
            let is_spare_error = |name: &str| {
                let of = name
                    .strip_suffix("_se")
                    .filter(|of| names.iter().any(|it| it == of));
                of.and_then(|of| self.raw(leg, of)).is_some_and(|value| {
                    (self.raw(leg, name)).is_none_or(|error| is_error_of(value, error))
                })
            };
            for name in names.iter().filter(|name| !is_spare_error(name)) {
                match self.output(leg, name) {
                    Ok(_) | Err(EvalError::Absent(_)) => {}
                    Err(error @ EvalError::Invalid(_)) => invalid = invalid.and(Err(error)),
                    Err(unanswered) => return Err(unanswered),
                }
            }
        }
        invalid
    }

    /// Like [`Point::audit`], for the outputs that `expr` names.
    pub(super) fn audit_outputs_of(&self, expr: &Expr) -> Result<(), EvalError> {
        let mut stated = outputs_of(expr).filter(|(leg, _)| !self.program.legs[*leg].is_bumped);
        stated.try_for_each(|(leg, name)| match self.output(leg, name) {
            Err(EvalError::Absent(_)) => Ok(()),
            output => output.map(drop),
        })
    }

    /// Each simulated output that `exprs` read: its name, value and standard error.
    ///
    /// An output without an error counts as exact, but `sigmas` needs at least one with.
    pub(super) fn errors<'e>(
        &self,
        exprs: impl IntoIterator<Item = &'e Expr>,
    ) -> Result<Vec<(&'e str, &Value, &Value)>, EvalError> {
        let (mut found, mut missing) = (Vec::new(), None);
        for (leg, name) in exprs
            .into_iter()
            .flat_map(outputs_of)
            .filter(|(_, name)| !name.ends_with("_se"))
        {
            let value = match self.output(leg, name) {
                // A variant that cannot be priced here must not hide the others' errors.
                Err(EvalError::Absent(_)) => continue,
                Err(_) if self.program.legs[leg].is_bumped => continue,
                value => value?,
            };
            let label = &self.program.legs[leg].label;
            let problem = match self.raw(leg, &format!("{name}_se")) {
                None => {
                    missing.get_or_insert_with(|| format!("`{label}{name}_se` is missing"));
                    continue;
                }
                Some(error) if is_error_of(value, error) => {
                    found.push((name, value, error));
                    continue;
                }
                Some(error) => format!("`{label}{name}_se` is {error}, which is no standard error"),
            };
            return Err(EvalError::Invalid(problem));
        }
        match missing.filter(|_| found.is_empty()) {
            Some(missing) => Err(EvalError::Invalid(format!(
                "{missing}, and `sigmas` needs it"
            ))),
            None => Ok(found),
        }
    }

    /// An output exactly as the pricer gave it.
    pub(super) fn raw(&self, leg: usize, name: &str) -> Option<&Value> {
        self.prices[leg].as_ref()?.outputs.as_ref().ok()?.get(name)
    }

    /// The inputs with which a leg was priced.
    pub(super) fn inputs(&self, leg: usize) -> Option<&Arc<Inputs>> {
        self.prices[leg].as_ref()?.inputs.as_ref()
    }

    /// Why a leg has no outputs.
    pub(super) fn failure(&self, leg: usize) -> Option<&EvalError> {
        self.prices[leg].as_ref()?.outputs.as_ref().err()
    }

    /// Whether some answer holds NaN or an infinity.
    pub(super) fn has_unsound_answer(&self) -> bool {
        self.outputs().any(|(.., value)| !value.is_finite())
    }

    /// Whether a leg was answered, with finite outputs.
    pub(super) fn is_sound(&self, leg: usize) -> bool {
        let outputs = self.prices[leg]
            .as_ref()
            .and_then(|price| price.outputs.as_ref().ok());
        outputs.is_some_and(|outputs| outputs.iter().all(|(_, value)| value.is_finite()))
    }

    /// The variables by name.
    pub(super) fn at(&self) -> Record {
        self.program
            .variables
            .iter()
            .zip(self.values.iter().cloned())
            .collect()
    }

    /// The legs to price, less those of `d`, which may step outside the model's domain.
    fn stated_legs(&self) -> impl Iterator<Item = (usize, &Arc<[String]>)> {
        (self.demand.iter()).filter(|(leg, _)| !self.program.legs[*leg].is_bumped)
    }

    /// Every output that was asked for and given, with its leg and name.
    pub(super) fn outputs(&self) -> impl Iterator<Item = (usize, &str, &Value)> {
        self.stated_legs().flat_map(move |(leg, names)| {
            (names.iter()).filter_map(move |name| Some((leg, &**name, self.raw(leg, name)?)))
        })
    }

    /// The inputs of one leg here, once the outputs that they read are in.
    pub(super) fn inputs_for(&self, leg: usize) -> Result<Inputs, EvalError> {
        let leg = &self.program.legs[leg];
        let mut inputs = leg.inputs.clone();
        for (slot, expr) in &leg.varying {
            let reading = self.read(expr, false)?;
            if reading.has_entries() {
                let leaf = |leaf: &Ref| Some(self.leaf(leaf, false).ok()?.into_value());
                inputs.share_slot(*slot, &named_after(reading.into_shared(), expr, &leaf));
                continue;
            }
            let value = reading.into_value();
            if value == Value::None && outputs_of(expr).next().is_some() {
                let message = "an input reads an output that is none; guard it with `exists`";
                return Err(EvalError::Absent(message.to_owned()));
            }
            inputs.set_slot(*slot, value);
        }
        Ok(inputs)
    }

    fn leaf(&self, leaf: &Ref, noisy: bool) -> Result<Reading, EvalError> {
        match leaf {
            Ref::Variable(index) => Ok(Reading::new(&self.values[*index], None)),
            Ref::Output { leg, name } => {
                let errors = noisy.then(|| self.raw(*leg, &format!("{name}_se")));
                Ok(Reading::new(self.output(*leg, name)?, errors.flatten()))
            }
        }
    }

    fn output(&self, leg: usize, name: &str) -> Result<&Value, EvalError> {
        let label = &self.program.legs[leg].label;
        let Some(price) = &self.prices[leg] else {
            return Err(EvalError::Invalid(format!(
                "`{label}{name}` was not priced"
            )));
        };
        match price.outputs.as_ref().map_err(EvalError::clone)?.get(name) {
            Some(value) if value.is_finite() => match missing_value(value, &self.program.texts) {
                None => Ok(value),
                Some(text) => Err(EvalError::Invalid(format!(
                    "`{label}{name}` holds the text \"{text}\", which stands for no value"
                ))),
            },
            Some(Value::Number(number)) if number.is_nan() => Err(EvalError::Invalid(format!(
                "`{label}{name}` is NaN or null"
            ))),
            Some(value @ Value::Number(_)) => {
                Err(EvalError::Invalid(format!("`{label}{name}` is {value}")))
            }
            Some(_) => Err(EvalError::Invalid(format!(
                "`{label}{name}` holds NaN, null or Infinity"
            ))),
            None => Err(EvalError::Unanswered(format!(
                "the pricer gave no `{label}{name}`"
            ))),
        }
    }
}

/// Text inside `value` that some language or spreadsheet writes in place of a number it lacks.
fn missing_value<'v>(value: &'v Value, meant: &BTreeSet<String>) -> Option<&'v str> {
    const WORDS: [&str; 16] = [
        "",
        "na",
        "n/a",
        "<na>",
        "na_real_",
        "nat",
        "nan",
        "snan",
        "qnan",
        "nan(ind)",
        "inf",
        "infinity",
        "∞",
        "null",
        "none",
        "undefined",
    ];
    match value {
        Value::Text(text) => {
            let word = text.trim().trim_start_matches(['+', '-']);
            // A spreadsheet's `#N/A N/A`, `#DIV/0!` or `Err:502`, and an old C library's `1.#INF`.
            let is_error = (word.get(..4)).is_some_and(|it| it.eq_ignore_ascii_case("#n/a"))
                || (word.strip_prefix("Err:")).is_some_and(|code| code.parse::<u16>().is_ok())
                || word.starts_with('#') && word.ends_with(['!', '?'])
                || word.starts_with("1.#");
            // A decimal type may hold `1.2E+999`. With more digits before the `E`, it is a code.
            let is_overflow = matches!(word.as_bytes(), [_, b'.' | b'e' | b'E', ..])
                && word.parse().is_ok_and(f64::is_infinite);
            let is_missing =
                is_error || is_overflow || WORDS.iter().any(|it| it.eq_ignore_ascii_case(word));
            (is_missing && !meant.contains(text)).then_some(text)
        }
        Value::List(entries) => entries.iter().find_map(|it| missing_value(it, meant)),
        Value::Map(record) => record.iter().find_map(|(_, it)| missing_value(it, meant)),
        _ => None,
    }
}

/// Whether `error` has the shape of `value` and holds only finite numbers that are not negative.
fn is_error_of(value: &Value, error: &Value) -> bool {
    match (value, error) {
        (Value::Number(_), Value::Number(error)) => error.is_finite() && *error >= 0.0,
        (Value::List(values), Value::List(errors)) => {
            values.len() == errors.len()
                && std::iter::zip(values, errors).all(|(value, error)| is_error_of(value, error))
        }
        (value, _) => *value == Value::None,
    }
}
