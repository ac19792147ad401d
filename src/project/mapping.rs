//! Our inputs in a pricer's own names and units, and its outputs in ours.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::pricer::{Builtin, Pricer};
use crate::spec::expr::{Evaluator, Halt, Node, Reading, Standard, Syntax, evaluate, template};
use crate::spec::yaml::{At, Entry};
use crate::value::{
    Diagnostic, Inputs, Outputs, Place, Refusal, Request, Signature, Value, suggestion,
};

/// How an output's expression names one of our inputs: `inputs.strike`.
const INPUT_PREFIX: &str = "inputs.";

/// One pricer's mappings: one for each model that has its own, and one for the rest.
#[derive(Clone, Default)]
pub(crate) struct Mappings {
    general: Mapping,
    by_model: BTreeMap<String, Mapping>,
}

/// What no rule mentions passes under its own name.
#[derive(Clone, Default)]
pub(super) struct Mapping {
    model: Option<Arc<str>>,
    /// By their name.
    inputs: BTreeMap<String, Rule>,
    /// By our name.
    outputs: BTreeMap<String, Rule>,
    pub(super) ignored: Vec<String>,
}

#[derive(Clone)]
struct Rule {
    syntax: Syntax,
    /// The names that the expression reads.
    reads: Vec<String>,
    place: Place,
}

impl Mappings {
    pub(super) fn read(pricer: At) -> Result<Self, Diagnostic> {
        let general = Mapping::default().extended(pricer, None)?;
        let mut by_model = BTreeMap::new();
        for Entry { name, value, .. } in pricer.entries_of("models")? {
            value.only_keys(&["model", "inputs", "outputs", "ignore"])?;
            let mapping = general.clone().extended(value, Builtin.describe(name))?;
            by_model.insert(name.to_owned(), mapping);
        }
        Ok(Self { general, by_model })
    }

    pub(super) fn of(&self, model: &str) -> &Mapping {
        self.by_model.get(model).unwrap_or(&self.general)
    }

    /// Refuses a rule that reads an input which requests to `model` do not carry.
    pub(crate) fn expect_inputs(&self, model: &str, inputs: &Inputs) -> Result<(), Diagnostic> {
        for rule in self.of(model).inputs.values() {
            if let Syntax::Constant(value) = &rule.syntax
                && let Some(name) = value.as_text().filter(|text| inputs.get(text).is_some())
            {
                return Err(Diagnostic::new(format!(
                    "this would send the word `{name}`, not its value"
                ))
                .at(rule.place.clone())
                .help(format!("write `={name}`")));
            }
            if let Some(unknown) = rule.reads.iter().find(|name| inputs.get(name).is_none()) {
                let choice = suggestion(unknown, inputs.iter().map(|(name, _)| name));
                return Err(
                    Diagnostic::new(format!("`{model}` is given no input `{unknown}`"))
                        .at(rule.place.clone())
                        .help(format!(
                            "a rule for one model belongs under `models`; otherwise {choice}"
                        )),
                );
            }
        }
        Ok(())
    }

    /// `ours` as the pricer is to be asked it.
    pub(crate) fn request(&self, ours: &Request) -> Result<Request, Refusal> {
        let mapping = self.of(ours.model());
        let wanted = ours.outputs.as_ref();
        Ok(Request {
            model: mapping.model.as_ref().unwrap_or(&ours.model).clone(),
            inputs: mapping.their_inputs(ours)?,
            seed: ours.seed,
            outputs: wanted.map(|names| mapping.their_output_names(names)),
        })
    }
}

impl Mapping {
    /// Adds the rules at `at`. The names of a built-in model can be checked straight away.
    fn extended(mut self, at: At, signature: Option<Signature>) -> Result<Self, Diagnostic> {
        let check = |at: At, what: &str, name: &str| {
            let known: Vec<&str> = match &signature {
                Some(signature) if what == "input" => signature.input_names().collect(),
                Some(signature) => signature.output_names().collect(),
                None => return Ok(()),
            };
            if known.contains(&name) {
                return Ok(());
            }
            let problem = at.error(format!("the model has no {what} `{name}`"));
            Err(problem.help(suggestion(name, known)))
        };
        if let Some(model) = at.get("model") {
            self.model = Some(model.text("the pricer's name for the model")?.into());
        }
        for Entry { name, value, .. } in at.entries_of("inputs")? {
            let rule = Rule::new(template(value)?, value);
            (rule.reads.iter()).try_for_each(|read| check(value, "input", read))?;
            self.inputs.insert(name.to_owned(), rule);
        }
        for Entry { name, key, value } in at.entries_of("outputs")? {
            check(key, "output", name)?;
            self.outputs
                .insert(name.to_owned(), Rule::output(name, value)?);
        }
        for item in at.items_of("ignore") {
            let name = item.text("an input's name")?;
            check(item, "input", name)?;
            self.ignored.push(name.to_owned());
        }
        Ok(self)
    }

    fn their_inputs(&self, ours: &Request) -> Result<Arc<Inputs>, Refusal> {
        if self.inputs.is_empty() && self.ignored.is_empty() {
            return Ok(Arc::clone(&ours.inputs));
        }
        let mut theirs = Inputs::clone(&ours.inputs);
        let read = self.inputs.values().flat_map(|rule| &rule.reads);
        for name in read.chain(&self.ignored) {
            theirs.remove(name);
        }
        for (name, rule) in &self.inputs {
            let value = evaluate(&rule.syntax, &|name| ours.inputs.get(name).cloned());
            theirs.insert(name, value.map_err(|problem| rule.refusal(name, &problem))?);
        }
        Ok(Arc::new(theirs))
    }

    fn their_output_names(&self, ours: &Arc<[String]>) -> Arc<[String]> {
        if self.outputs.is_empty() {
            return Arc::clone(ours);
        }
        let mut theirs: Vec<String> = Vec::new();
        for name in ours.iter() {
            let needed: Vec<String> = match (self.outputs.get(name), self.rule_of_error(name)) {
                (Some(rule), _) => rule.their_outputs().map(str::to_owned).collect(),
                (None, Some(rule)) => (rule.their_outputs())
                    .flat_map(|name| [name.to_owned(), format!("{name}_se")])
                    .collect(),
                (None, None) => vec![name.clone()],
            };
            for name in needed {
                if !theirs.contains(&name) {
                    theirs.push(name);
                }
            }
        }
        theirs.into()
    }

    /// The rule of the output whose standard error is called `name`.
    fn rule_of_error(&self, name: &str) -> Option<&Rule> {
        self.outputs.get(name.strip_suffix("_se")?)
    }

    /// The pricer's answer to `ours`, in our names.
    pub(super) fn our_outputs(&self, ours: &Request, theirs: Outputs) -> Result<Outputs, Refusal> {
        if self.outputs.is_empty() {
            return Ok(theirs);
        }
        let mut outputs = theirs.clone();
        // Their own value under one of our mapped names is in their units, so it must not show.
        for (name, rule) in &self.outputs {
            for name in rule.their_outputs().chain([name.as_str()]) {
                outputs.remove(name);
                outputs.remove(&format!("{name}_se"));
            }
        }
        for (name, rule) in &self.outputs {
            let error_name = format!("{name}_se");
            let gives_error = !self.outputs.contains_key(&error_name);
            if !(ours.wants(name) || gives_error && ours.wants(&error_name)) {
                continue;
            }
            if let Some(lacking) = rule.their_outputs().find(|name| theirs.get(name).is_none()) {
                // The checks say what an absent standard error means, and `price` shows what there is.
                if name.ends_with("_se") || ours.outputs.is_none() {
                    continue;
                }
                let given = theirs.iter().map(|(name, _)| name);
                return Err(Refusal::new(format!(
                    "missing output `{lacking}`, which `{name}` is mapped from: {}",
                    suggestion(lacking, given)
                )));
            }
            let reading = rule.output_from(&theirs, &ours.inputs);
            let reading = reading.map_err(|problem| rule.refusal(name, &problem))?;
            if let Some(errors) = rule.errors_from(&theirs, &reading)
                && gives_error
            {
                outputs.insert(&error_name, errors);
            }
            outputs.insert(name, reading.into_value());
        }
        // An output that a rule reads may be wanted as it is, too.
        for name in ours.output_names() {
            let is_mapped = self.outputs.contains_key(name) || self.rule_of_error(name).is_some();
            if let Some(value) = theirs.get(name).filter(|_| !is_mapped) {
                outputs.insert(name, value.clone());
            }
        }
        Ok(outputs)
    }
}

impl Rule {
    fn new(syntax: Syntax, at: At) -> Self {
        let names = syntax.leaves().into_iter().filter(|name| *name != "pi");
        Self {
            reads: names.cloned().collect(),
            syntax,
            place: at.place(),
        }
    }

    /// An expression, or just their name for the output, which may then hold any character.
    fn output(name: &str, at: At) -> Result<Self, Diagnostic> {
        let syntax = match template(at)? {
            Node::Constant(ref value) if let Value::Text(theirs) = &**value => {
                Node::Leaf(theirs.clone())
            }
            syntax => syntax,
        };
        let rule = Self::new(syntax, at);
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

    fn their_outputs(&self) -> impl Iterator<Item = &str> {
        let names = self.reads.iter().map(String::as_str);
        names.filter(|name| !name.starts_with(INPUT_PREFIX))
    }

    fn refusal(&self, name: &str, problem: &str) -> Refusal {
        let Place { file, line, .. } = &self.place;
        Refusal::new(format!("cannot map `{name}` ({file}:{line}): {problem}"))
    }

    /// The output, carrying the standard errors of those that it is made from.
    fn output_from(&self, theirs: &Outputs, inputs: &Inputs) -> Result<Reading, String> {
        let leaf = |name: &String| {
            let (value, errors) = match name.strip_prefix(INPUT_PREFIX) {
                Some(input) => (inputs.get(input), None),
                None => (theirs.get(name), theirs.get(&format!("{name}_se"))),
            };
            match value {
                Some(value) => Ok(Reading::new(value, errors)),
                None if name == "pi" => Ok(Reading::new(&std::f64::consts::PI.into(), None)),
                None => Err(Halt::Unanswered(format!("`{name}` has no value here"))),
            }
        };
        // A NaN must reach the checks as one, and not be lost in a `max` or an `if`.
        let mut read = self.their_outputs().filter_map(|name| theirs.get(name));
        if let Some(broken) = read.find(|value| !value.is_finite()) {
            let nan = Value::Number(f64::NAN);
            let is_renamed = matches!(self.syntax, Node::Leaf(_));
            return Ok(Reading::new(if is_renamed { broken } else { &nan }, None));
        }
        match Evaluator::new(&leaf).read(&self.syntax, Standard::EXACT) {
            Ok(reading) => Ok(reading),
            Err(Halt::Absent(_)) => Ok(Reading::Other(Value::None)),
            Err(halt) => Err(halt.message().to_owned()),
        }
    }

    /// The standard errors of `reading`, if the pricer gave any. Bad ones stay bad.
    fn errors_from(&self, theirs: &Outputs, reading: &Reading) -> Option<Value> {
        let given = self
            .their_outputs()
            .map(|name| theirs.get(&format!("{name}_se")));
        let given: Vec<&Value> = given.flatten().collect();
        match given.iter().find(|errors| !is_standard_error(errors)) {
            Some(bad) => Some(Value::clone(bad)),
            None => (!given.is_empty()).then(|| errors_of(reading)),
        }
    }
}

fn is_standard_error(value: &Value) -> bool {
    match value {
        Value::List(entries) => entries.iter().all(is_standard_error),
        _ => value.as_number().is_some_and(|x| x.is_finite() && x >= 0.0),
    }
}

fn errors_of(reading: &Reading) -> Value {
    match reading {
        Reading::Number(number) => number.error.into(),
        Reading::List(entries) => Value::List(entries.iter().map(errors_of).collect()),
        Reading::Other(_) => Value::None,
    }
}
