//! The commands that a failure suggests: to repeat its prices, or to accept them.

use super::execute::Point;
use super::job::{Job, Options};
use crate::spec::expr::{Node, Op, Reducer, literal};
use crate::spec::{Expr, outputs_of};
use crate::value::{Inputs, Shared, Value};

/// More commands than this would bury the failure.
const MOST_COMMANDS: usize = 4;

/// The legs that `exprs` read, each once, in the order read.
pub(super) fn legs_of<'e>(exprs: impl IntoIterator<Item = &'e Expr>) -> Vec<usize> {
    let mut legs: Vec<usize> = Vec::new();
    for (leg, _) in exprs.into_iter().flat_map(outputs_of) {
        if !legs.contains(&leg) {
            legs.push(leg);
        }
    }
    legs
}

/// As [`legs_of`], but of a sweep's `max` or `min` only the leg that gives it at `point`.
pub(super) fn decisive_legs<'e>(
    exprs: impl IntoIterator<Item = &'e Expr>,
    point: &Point,
) -> Vec<usize> {
    let mut outputs = Vec::new();
    (exprs.into_iter()).for_each(|expr| decisive_outputs(expr, point, &mut outputs));
    legs_of(outputs)
}

fn decisive_outputs<'e>(expr: &'e Expr, point: &Point, found: &mut Vec<&'e Expr>) {
    let Node::Apply(op, parts) = expr else {
        return found.push(expr);
    };
    let sign = match op {
        Op::Reduce(Reducer::Max | Reducer::ArgMax) => -1.0,
        Op::Reduce(Reducer::Min | Reducer::ArgMin) => 1.0,
        _ => 0.0,
    };
    let ranked = |entry| {
        Some((
            sign * point.read(entry, false).ok()?.number().ok()?.value,
            entry,
        ))
    };
    let extreme = match &parts[..] {
        [Node::Apply(Op::List, entries)] if sign != 0.0 => (entries.iter().filter_map(ranked))
            .min_by(|a, b| a.0.total_cmp(&b.0))
            .filter(|(_, entry)| entry.reads_output()),
        _ => None,
    };
    match extreme {
        Some((_, entry)) => decisive_outputs(entry, point, found),
        None => parts
            .iter()
            .for_each(|part| decisive_outputs(part, point, found)),
    }
}

/// One command for each of `legs` at each of `points`, those that went wrong first.
pub(super) fn commands(job: &Job, points: &[&Point], legs: &[usize]) -> Vec<String> {
    let mut prices: Vec<_> = (points.iter())
        .flat_map(|point| {
            (legs
                .iter()
                .filter(|leg| !job.section.program.legs[**leg].is_bumped))
            .map(move |&leg| (point.is_sound(leg), leg, point.inputs(leg)))
        })
        .collect();
    prices.sort_by_key(|(sound, ..)| *sound);
    let priced = prices
        .into_iter()
        .filter_map(|(_, leg, inputs)| Some((leg, inputs?)));
    priced
        .take(MOST_COMMANDS)
        .map(|(leg, inputs)| command(job, leg, inputs))
        .collect()
}

fn command(job: &Job, leg: usize, inputs: &Inputs) -> String {
    let leg = &job.section.program.legs[leg];
    let mut words = vec![
        "tieout".to_owned(),
        "price".to_owned(),
        quoted(&leg.model.name),
    ];
    let mut reads_data = false;
    for (name, value, shared) in inputs.iter_shared() {
        let of_data = shared.and_then(Shared::name);
        reads_data |= of_data.is_some();
        let text = of_data.map_or_else(|| yaml(value), expression);
        words.push(format!("{}={}", quoted(name), quoted(&text)));
    }
    words.extend(reads_data.then(|| format!("--data {}", quoted(&job.spec.source.file))));
    let pricer = leg.pricer.as_deref().or(job.options.pricer_flag.as_deref());
    words.extend(pricer.map(|pricer| format!("--pricer {}", quoted(pricer))));
    let simulates = leg
        .model
        .signature
        .as_ref()
        .is_none_or(|signature| signature.output_names().any(|name| name.ends_with("_se")));
    if simulates || pricer.is_some() {
        words.push(format!("--seed {}", job.request_seed(job.options.seed)));
    }
    words.join(" ")
}

/// The command that accepts this run's values. Without its pricer it would store another's.
pub(super) fn accept_command(options: &Options) -> String {
    let flag = |pricer| format!(" --pricer {}", quoted(pricer));
    let pricer = options.pricer_flag.as_deref().map(flag).unwrap_or_default();
    let results = if options.one_round {
        " --results …"
    } else {
        ""
    };
    format!("`tieout accept{pricer}{results} --reason …`")
}

/// An expression as `price` reads it. YAML would take some of its signs for its own.
fn expression(text: &str) -> String {
    match text.contains([':', '#']) || text.contains(char::is_control) {
        true => serde_json::to_string(&format!("={text}")).unwrap_or_default(),
        false => format!("={text}"),
    }
}

/// The value as `price` reads it.
fn yaml(value: &Value) -> String {
    let plain = |text: &str| {
        text.starts_with(char::is_alphanumeric)
            && !text.eq_ignore_ascii_case("null")
            && (text.chars()).all(|c| c.is_alphanumeric() || matches!(c, '-' | '_'))
    };
    match value {
        // Only an expression keeps `007` or `true` text.
        Value::Text(text) if literal(text) != *value => format!("=\"{text}\""),
        Value::Text(text) if plain(text) => text.clone(),
        Value::Text(_) | Value::List(_) | Value::Map(_) => {
            serde_json::to_string(value).unwrap_or_default()
        }
        other => other.to_string(),
    }
}

fn quoted(word: &str) -> String {
    shlex::try_quote(word).map_or_else(|_| word.to_owned(), Into::into)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::spec::expr::read_value;
    use crate::spec::yaml::Document;

    #[test]
    fn text_reads_back_as_text() {
        for text in [
            "pde", "007", "true", "none", "null", "5%", "-", "a: b", " a",
        ] {
            let written = yaml(&text.into());
            let document = Document::parse("x", &written).unwrap();
            assert_eq!(read_value(document.root()), Ok(text.into()), "{written}");
        }
    }
}
