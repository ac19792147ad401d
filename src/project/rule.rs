//! One entry of a mapping: a name, and the expression that gives its value.

use crate::spec::expr::{
    EvalError, Evaluator, Node, Reading, Standard, Syntax, read_dotted, template,
};
use crate::spec::yaml::Entry;
use crate::value::{Diagnostic, Inputs, Outputs, Place, Refusal, Value};

/// How an output's expression names one of our inputs: `inputs.strike`.
const INPUT_PREFIX: &str = "inputs.";

#[derive(Clone)]
pub(super) struct Rule {
    pub(super) syntax: Syntax,
    /// The names that the expression reads.
    pub(super) reads: Vec<String>,
    /// Where the name is written.
    pub(super) key: Place,
    /// Where the expression is written.
    pub(super) place: Place,
}

impl Rule {
    pub(super) fn new(syntax: Syntax, entry: Entry) -> Self {
        let names = syntax.leaves().into_iter().filter(|name| *name != "pi");
        Self {
            reads: names.cloned().collect(),
            syntax,
            key: entry.key.place(),
            place: entry.value.place(),
        }
    }

    /// An expression, or just their name for the output, which may then hold any character.
    pub(super) fn output(entry: Entry) -> Result<Self, Diagnostic> {
        let (name, at) = (entry.name, entry.value);
        let syntax = match template(at)? {
            Node::Constant(ref value) if let Value::Text(theirs) = &**value => {
                Node::Leaf(theirs.clone())
            }
            syntax => syntax,
        };
        let rule = Self::new(syntax, entry);
        // A deterministic pricer has a standard error of 0; any other fixed output tests nothing.
        if rule.their_outputs().next().is_none() && !name.ends_with("_se") {
            return Err(at
                .error(format!(
                    "`{name}` is mapped from none of the pricer's outputs"
                ))
                .help("name its output, or write an expression such as `=PV / 100`"));
        }
        Ok(rule)
    }

    pub(super) fn their_outputs(&self) -> impl Iterator<Item = &str> {
        let names = self.reads.iter().map(String::as_str);
        names.filter(|name| !name.starts_with(INPUT_PREFIX))
    }

    pub(super) fn refusal(&self, name: &str, problem: &str) -> Refusal {
        let Place { file, line, .. } = &self.place;
        Refusal::new(format!("cannot map `{name}` ({file}:{line}): {problem}"))
    }

    /// The output, carrying the standard errors of those that it is made from.
    pub(super) fn output_from(&self, theirs: &Outputs, inputs: &Inputs) -> Result<Reading, String> {
        let leaf = |name: &String| {
            let output = |name: &str| {
                Some(Reading::new(
                    theirs.get(name)?,
                    theirs.get(&format!("{name}_se")),
                ))
            };
            let reading = match name.strip_prefix(INPUT_PREFIX) {
                Some(input) => read_dotted(input, &|name| Reading::field(inputs, name)),
                None => read_dotted(name, &output),
            };
            match reading {
                Some(reading) => reading,
                None if name == "pi" => Ok(Reading::new(&std::f64::consts::PI.into(), None)),
                None => Err(EvalError::Unanswered(format!("`{name}` has no value here"))),
            }
        };
        // A NaN must reach the checks as one, and not be lost in a `max` or an `if`.
        let mut read = self.their_outputs().filter_map(|name| source(theirs, name));
        if let Some(broken) = read.find(|value| !value.is_finite()) {
            let nan = Value::Number(f64::NAN);
            let is_renamed = matches!(self.syntax, Node::Leaf(_));
            return Ok(Reading::new(if is_renamed { broken } else { &nan }, None));
        }
        match Evaluator::new(&leaf).read(&self.syntax, Standard::EXACT) {
            Ok(reading) => Ok(reading),
            Err(EvalError::Absent(_)) => Ok(Reading::Other(Value::None)),
            Err(error) => Err(error.message().to_owned()),
        }
    }

    /// The standard errors of `reading`, if the pricer gave any. Bad ones stay bad.
    pub(super) fn errors_from(&self, theirs: &Outputs, reading: &Reading) -> Option<Value> {
        let given = self
            .their_outputs()
            .map(|name| theirs.get(&format!("{name}_se")));
        let given: Vec<&Value> = given.flatten().collect();
        match given.iter().find(|errors| !is_standard_error(errors)) {
            Some(bad) => Some(Value::clone(bad)),
            None => (!given.is_empty()).then(|| reading.errors()),
        }
    }
}

/// The output called `name`, or else the one whose field it names, as `flows` for `flows.amount`.
pub(super) fn source<'o>(theirs: &'o Outputs, name: &str) -> Option<&'o Value> {
    (theirs.get(name)).or_else(|| theirs.get(name.split_once('.')?.0))
}

fn is_standard_error(value: &Value) -> bool {
    match value {
        Value::List(entries) => entries.iter().all(is_standard_error),
        _ => value.as_number().is_some_and(|x| x.is_finite() && x >= 0.0),
    }
}
