//! Finds a model's signature: from the pricer, the built-in models and the spec's declarations.

use std::cell::RefCell;
use std::collections::BTreeMap;
use std::sync::Arc;

use super::shape::{ModelShape, SpecShape};
use super::yaml::{At, Entry};
use crate::pricer::{Builtin, Pricer};
use crate::value::{Diagnostic, Domain, Input, Output, Signature};

/// A model as a spec names it.
#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub(crate) name: Arc<str>,
    /// Absent for an external model that nobody declared: any name may be its input or output.
    pub(crate) signature: Option<Arc<Signature>>,
}

impl Model {
    pub(super) fn input(&self, name: &str) -> Option<&Input> {
        self.signature.as_ref()?.find_input(name)
    }

    pub(super) fn may_take(&self, name: &str) -> bool {
        self.signature.is_none() || self.input(name).is_some()
    }

    pub(super) fn declares_output(&self, name: &str) -> bool {
        (self.signature.as_ref()).is_some_and(|signature| signature.find_output(name).is_some())
    }

    pub(super) fn input_names(&self) -> impl Iterator<Item = &str> {
        self.signature
            .iter()
            .flat_map(|signature| signature.input_names())
    }

    pub(super) fn output_names(&self) -> impl Iterator<Item = &str> {
        self.signature
            .iter()
            .flat_map(|signature| signature.output_names())
    }
}

/// The models that one spec uses.
pub(super) struct Catalog<'a> {
    pricer: &'a dyn Pricer,
    known: RefCell<BTreeMap<String, Model>>,
    warnings: RefCell<Vec<Diagnostic>>,
}

impl<'a> Catalog<'a> {
    pub(super) fn new(
        root: At,
        shape: &SpecShape,
        pricer: &'a dyn Pricer,
    ) -> Result<Self, Diagnostic> {
        let catalog = Self {
            pricer,
            known: RefCell::default(),
            warnings: RefCell::default(),
        };
        for (entry, model) in root.named(&shape.models) {
            catalog.remember(entry.name, Some(catalog.declare(entry, model)?));
        }
        Ok(catalog)
    }

    /// The model named at `at`, for the chosen pricer or for another one.
    pub(super) fn find(
        &self,
        at: Option<At>,
        other_pricer: Option<At>,
    ) -> Result<Option<Model>, Diagnostic> {
        let other_pricer = other_pricer
            .map(|it| it.text("a pricer's name"))
            .transpose()?;
        let Some(at) = at else {
            return Ok(None);
        };
        let name = at.text("a model's name")?;
        if let Some(model) = self.known.borrow().get(name) {
            return Ok(Some(model.clone()));
        }
        let signature = self.describe(name);
        if signature.is_none() {
            let chosen = self.pricer.identity().name;
            if other_pricer.unwrap_or(&chosen) == Builtin::NAME {
                let unknown = Builtin::unknown_model(name).at(at.place());
                let choice = unknown.remedy().unwrap_or_default();
                let remedy = format!("pass `--pricer` if it is your own; otherwise {choice}");
                return Err(unknown.help(remedy));
            }
            self.warnings.borrow_mut().push(
                at.error(format!(
                    "`{name}` is not declared, so a misspelt input goes unnoticed"
                ))
                .help(format!(
                    "add `models: {{{name}: {{inputs: […], outputs: […]}}}}`"
                )),
            );
        }
        Ok(Some(self.remember(name, signature)))
    }

    pub(super) fn into_warnings(self) -> Vec<Diagnostic> {
        self.warnings.into_inner()
    }

    fn describe(&self, name: &str) -> Option<Signature> {
        self.pricer
            .describe(name)
            .or_else(|| Builtin.describe(name))
    }

    fn remember(&self, name: &str, signature: Option<Signature>) -> Model {
        let model = Model {
            name: name.into(),
            signature: signature.map(Arc::new),
        };
        self.known
            .borrow_mut()
            .insert(name.to_owned(), model.clone());
        model
    }

    /// A declaration of a known model adds to its names.
    fn declare(&self, declaration: Entry, shape: &ModelShape) -> Result<Signature, Diagnostic> {
        let Entry { name, value, .. } = declaration;
        let mut signature = self.describe(name).unwrap_or_else(|| Signature::new(name));
        for (name, role) in names_with_values(value.node(shape.inputs))? {
            let mut input = Input::new(name.text("an input's name")?);
            input.role = role.map(At::read).transpose()?;
            match signature.inputs.iter_mut().find(|it| it.name == input.name) {
                Some(known) if known.domain == Domain::Any => {
                    known.role = known.role.or(input.role)
                }
                Some(_) => {}
                None => signature.inputs.push(input),
            }
        }
        for output in value.items_at(shape.outputs) {
            let name = output.text("an output's name")?;
            if signature.find_output(name).is_none() {
                signature = signature.output(Output::new(name));
            }
        }
        Ok(signature)
    }
}

/// A list of names, or a map of names to values that may be null.
pub(super) fn names_with_values(at: Option<At>) -> Result<Vec<(At, Option<At>)>, Diagnostic> {
    Ok(match at {
        Some(map) if map.is_map() => (map.entries()?.iter())
            .map(|entry| (entry.key, (!entry.value.is_null()).then_some(entry.value)))
            .collect(),
        Some(list) => list.items().into_iter().map(|name| (name, None)).collect(),
        None => Vec::new(),
    })
}
