//! Our inputs in a pricer's own names and units, and its outputs in ours.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::rule::{Rule, source};
use crate::pricer::{Builtin, Pricer};
use crate::spec::expr::{Reading, Syntax, read_with, template};
use crate::spec::yaml::{At, Entry};
use crate::value::{Diagnostic, Inputs, Outputs, Place, Refusal, Request, Signature, suggestion};

/// One pricer's mappings: one for each model that has its own, and one for the rest.
#[derive(Clone, Default)]
pub(crate) struct Mappings {
    general: Mapping,
    /// Each with the place of the model's name.
    pub(super) by_model: BTreeMap<String, (Mapping, Place)>,
}

/// What no rule mentions passes under its own name.
#[derive(Clone, Default)]
pub(super) struct Mapping {
    model: Option<Arc<str>>,
    /// By their name.
    pub(super) inputs: BTreeMap<String, Rule>,
    /// By our name.
    pub(super) outputs: BTreeMap<String, Rule>,
    pub(super) ignored: BTreeMap<String, Place>,
}

impl Mappings {
    pub(super) fn read(pricer: At) -> Result<Self, Diagnostic> {
        let general = Mapping::default().extended(pricer, None)?;
        let mut by_model = BTreeMap::new();
        for Entry { name, key, value } in pricer.entries_of("models")? {
            value.only_keys(&["model", "inputs", "outputs", "ignore"])?;
            let mapping = general.clone().extended(value, Builtin.describe(name))?;
            by_model.insert(name.to_owned(), (mapping, key.place()));
        }
        Ok(Self { general, by_model })
    }

    pub(super) fn of(&self, model: &str) -> &Mapping {
        self.by_model
            .get(model)
            .map_or(&self.general, |(own, _)| own)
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
            if let Some(unknown) =
                (rule.reads.iter()).find(|name| inputs.get(input_behind(name, inputs)).is_none())
            {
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

/// The input that a rule reads by `name`: `curve` for `curve.zero`, unless an input has that very name.
fn input_behind<'n>(name: &'n str, inputs: &Inputs) -> &'n str {
    match name.split_once('.') {
        Some((whole, _)) if inputs.get(name).is_none() => whole,
        _ => name,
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
        for entry @ Entry { name, value, .. } in at.entries_of("inputs")? {
            let rule = Rule::new(template(value)?, entry);
            (rule.reads.iter()).try_for_each(|read| check(value, "input", read))?;
            self.inputs.insert(name.to_owned(), rule);
        }
        for entry @ Entry { name, key, .. } in at.entries_of("outputs")? {
            check(key, "output", name)?;
            self.outputs.insert(name.to_owned(), Rule::output(entry)?);
        }
        for item in at.items_of("ignore") {
            let name = item.text("an input's name")?;
            check(item, "input", name)?;
            self.ignored.insert(name.to_owned(), item.place());
        }
        Ok(self)
    }

    fn their_inputs(&self, ours: &Request) -> Result<Arc<Inputs>, Refusal> {
        if self.inputs.is_empty() && self.ignored.is_empty() {
            return Ok(Arc::clone(&ours.inputs));
        }
        let mut theirs = Inputs::clone(&ours.inputs);
        let read = self.inputs.values().flat_map(|rule| &rule.reads);
        let read = read.map(|name| input_behind(name, &ours.inputs));
        for name in read.chain(self.ignored.keys().map(String::as_str)) {
            theirs.remove(name);
        }
        for (name, rule) in &self.inputs {
            let value = read_with(&rule.syntax, &|name| Reading::field(&ours.inputs, name));
            let value = value.map_err(|problem| rule.refusal(name, &problem))?;
            theirs.insert_shared(name, &value.into_shared());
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
            if let Some(lacking) = rule
                .their_outputs()
                .find(|name| source(&theirs, name).is_none())
            {
                // The checks say what an absent standard error means, and `price` shows what there is.
                if name.ends_with("_se") || ours.outputs.is_none() {
                    continue;
                }
                let given = theirs.iter().map(|(name, _)| name);
                let choice = suggestion(lacking, given);
                return Err(rule.refusal(
                    name,
                    &format!("the output `{lacking}` is missing: {choice}"),
                ));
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
