//! A request's inputs once they are known to lie in the model's domain.

use crate::value::{Input, Inputs, Refusal, Request, Signature, Value, suggestion};

/// Typed access to a request that has passed the model's signature.
pub(crate) struct Args<'a> {
    request: &'a Request,
    defaults: &'a Inputs,
}

impl<'a> Args<'a> {
    /// Refuses, by name, an input that is unknown, missing or outside its domain.
    pub(super) fn check(
        request: &'a Request,
        signature: &Signature,
        defaults: &'a Inputs,
    ) -> Result<Self, Refusal> {
        let model = &signature.model;
        let required = |input: &&Input| input.default.is_none();
        let mut missing = signature.inputs.iter().filter(required).count();
        for (name, value) in request.inputs.iter() {
            let input = signature.find_input(name).ok_or_else(|| {
                let remedy = suggestion(name, signature.input_names());
                Refusal::new(format!("`{model}` has no input `{name}`: {remedy}"))
            })?;
            if let Some(objection) = input.objection(value) {
                return Err(Refusal::new(objection));
            }
            missing -= usize::from(required(&input));
        }
        let absent = |input: &&Input| missing > 0 && request.inputs.get(&input.name).is_none();
        match signature.inputs.iter().filter(required).find(absent) {
            Some(Input { name, domain, .. }) => {
                Err(Refusal::new(format!("`{model}` needs `{name}`, {domain}")))
            }
            None => Ok(Self { request, defaults }),
        }
    }

    #[inline(always)]
    pub(crate) fn number(&self, name: &str) -> Result<f64, Refusal> {
        self.read(name, Value::as_number)
    }

    pub(crate) fn count(&self, name: &str) -> Result<usize, Refusal> {
        self.number(name).map(|number| number as usize)
    }

    pub(crate) fn numbers(&self, name: &str) -> Result<Vec<f64>, Refusal> {
        self.read(name, |value| {
            value.as_list()?.iter().map(Value::as_number).collect()
        })
    }

    #[inline(always)]
    pub(crate) fn text(&self, name: &str) -> Result<&'a str, Refusal> {
        self.read(name, Value::as_text)
    }

    /// What the input's text stands for. A choice that `meanings` lacks is refused, never guessed.
    #[inline(always)]
    pub(crate) fn choice<T: Copy>(&self, name: &str, meanings: &[(&str, T)]) -> Result<T, Refusal> {
        self.read(name, |value| {
            let text = value.as_text()?;
            let (_, meaning) = meanings.iter().find(|(choice, _)| *choice == text)?;
            Some(*meaning)
        })
    }

    pub(crate) fn flag(&self, name: &str) -> Result<bool, Refusal> {
        self.read(name, |value| match value {
            Value::Bool(flag) => Some(*flag),
            _ => None,
        })
    }

    pub(crate) fn seed(&self) -> u64 {
        self.request.seed
    }

    /// Whether the output, or its standard error, is asked for; a costly one is skipped if not.
    pub(crate) fn wants(&self, output: &str) -> bool {
        self.request.outputs.as_ref().is_none_or(|names| {
            let mut rests = names.iter().filter_map(|name| name.strip_prefix(output));
            rests.any(|rest| rest.is_empty() || rest == "_se")
        })
    }

    #[inline(always)]
    fn read<T>(&self, name: &str, typed: impl Fn(&'a Value) -> Option<T>) -> Result<T, Refusal> {
        let value = match self.request.inputs.get(name) {
            None => self.defaults.get(name),
            given => given,
        };
        value.and_then(typed).ok_or_else(|| unreadable(name))
    }
}

#[cold]
fn unreadable(name: &str) -> Refusal {
    Refusal::new(format!("`{name}` is missing or of the wrong type"))
}
