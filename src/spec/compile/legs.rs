//! Builds the leg of a frame: the request that prices it, with a slot for each input that varies.

use std::collections::BTreeSet;

use super::{Compiler, Frame, unset};
use crate::spec::expr::Node;
use crate::spec::names::check_type;
use crate::spec::program::Leg;
use crate::spec::yaml::At;
use crate::value::{Diagnostic, Domain, Inputs, Role, Value};

impl<'a> Compiler<'a> {
    /// The index of the leg that prices `frame`, which is built on first use.
    pub(super) fn leg(&mut self, frame: Frame, at: At) -> Result<usize, Diagnostic> {
        match self.legs.get(&frame) {
            Some(Some(leg)) => return Ok(*leg),
            Some(None) => {
                return Err(at
                    .error("an input depends on an output of the same price")
                    .help("put that input in a variant"));
            }
            None => self.legs.insert(frame, None),
        };
        let built = self.build_leg(frame);
        self.legs.remove(&frame);
        let index = self.program.legs.len();
        self.program.legs.push(built?);
        self.legs.insert(frame, Some(index));
        if let Some(variant) = frame.variant.filter(|_| frame.bump.is_none()) {
            // The base case is needed only to tell whether the variant differs from it.
            let span = self.setup.variants[variant].key.span();
            let base = self.leg(frame.base(), at).ok();
            self.program.legs[index].variant = Some((span, base));
        }
        Ok(index)
    }

    fn build_leg(&mut self, frame: Frame) -> Result<Leg, Diagnostic> {
        let model = self.model_of(frame).clone();
        let (mut inputs, mut varying) = (Inputs::new(), Vec::new());
        for name in self.input_names(frame) {
            match self.value_of(frame, &name)? {
                Some(Node::Constant(value))
                    if model
                        .input(&name)
                        .is_some_and(|input| input.leaves_out(&value)) => {}
                Some(Node::Constant(value)) => {
                    check_type(&model, &name, &value)
                        .map_err(|fault| fault.at(self.set_at(frame, &name).place()))?;
                    inputs.insert_shared(&name, &value);
                }
                Some(expr) => {
                    let role = model.input(&name).and_then(|input| input.role);
                    if role == Some(Role::Date) && self.is_no_date(&expr) {
                        let error = self
                            .set_at(frame, &name)
                            .error(format!("`{name}` must be a date"));
                        return Err(error.help("add days to a date, as in `=2026-06-30 + days`"));
                    }
                    varying.push((inputs.len(), expr));
                    inputs.insert(&name, Value::None);
                }
                None if model
                    .input(&name)
                    .is_some_and(|input| input.domain != Domain::Any) =>
                {
                    return Err(unset(self.entry.key, &name));
                }
                // A declared input may have a default that only its pricer knows.
                None => {}
            }
        }
        let variant = frame.variant.map(|index| &self.setup.variants[index]);
        let sweep = self.setup.sweep.as_ref().zip(frame.sweep_point);
        let on_sweep = sweep.map(|(sweep, point)| (sweep.name, &sweep.values[point]));
        let label = on_sweep
            .map(|(name, value)| format!("{name}={value}:"))
            .unwrap_or_default()
            + &variant
                .map(|variant| format!("{}.", variant.name))
                .unwrap_or_default();
        let rounds = varying.iter().map(|(_, input)| self.program.rounds(input));
        Ok(Leg {
            label,
            model,
            pricer: variant.and_then(|variant| variant.pricer).map(Into::into),
            round: rounds.max().unwrap_or(0),
            inputs,
            varying,
            variant: None,
            is_bumped: frame.bump.is_some(),
        })
    }

    /// Where an input gets its value, or else the table or property.
    fn set_at(&self, frame: Frame, name: &str) -> At<'a> {
        let own = frame
            .variant
            .and_then(|index| self.setup.variants[index].inputs.get(name));
        let setting = own.or(self.setup.inputs.get(name));
        setting.map_or(self.entry.key, |setting| setting.value)
    }

    /// Sorted, so that each input's slot is the number of those before it.
    fn input_names(&self, frame: Frame) -> BTreeSet<String> {
        let (model, setup) = (self.model_of(frame), &self.setup);
        if model.signature.is_some() {
            return model.input_names().map(str::to_owned).collect();
        }
        let variant = frame.variant.map(|index| &setup.variants[index].inputs);
        (setup
            .inputs
            .keys()
            .chain(variant.into_iter().flat_map(|inputs| inputs.keys()))
            .copied())
        .chain(self.program.variables.iter().map(String::as_str))
        .chain(setup.sweep.iter().map(|sweep| sweep.name))
        .chain(self.model.input_names())
        .filter(|name| !setup.params.contains_key(name))
        .map(str::to_owned)
        .collect()
    }
}
