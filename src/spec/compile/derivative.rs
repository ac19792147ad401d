//! Compiles `d(subject, input…)`: the subject once for each point of a ladder of bumps.

use std::ops::Bound;
use std::sync::Arc;

use super::{Compiler, Frame, Kind};
use crate::spec::expr::{
    Bounds, Bump, Derivative, EvalError, Evaluator, LEVELS, Node, Op, Reading, Standard, Syntax,
};
use crate::spec::program::{Expr, Ref};
use crate::spec::yaml::At;
use crate::value::{Diagnostic, Dimension, Domain, Input, Role, Value};

/// Each entry costs fourteen prices a case.
const MOST_ENTRIES: usize = 500;

/// Rates near 0 are bumped as a rate of this size is.
const LEAST_RATE: f64 = 0.01;

/// An input or param, or a part of one, that a derivative is taken by.
#[derive(Clone, PartialEq)]
pub(super) struct Target {
    /// The variant whose own input it is, or `None` for the base case's.
    variant: Option<usize>,
    name: String,
    keys: Vec<Expr>,
    /// Its value before the bump.
    value: Expr,
    bounds: Bounds,
}

/// One bump of a frame, which follows any `earlier` one.
#[derive(Clone, PartialEq)]
pub(super) struct Bumped {
    earlier: Option<usize>,
    target: Target,
    bump: Bump,
}

impl Compiler<'_> {
    /// Keeps the bumps of the variable `name` inside `dimension`.
    pub(in crate::spec) fn note_domain(&mut self, name: &str, dimension: &Dimension) {
        if let Some(variable) = self.variable(name) {
            self.domains.insert(variable, dimension.clone());
        }
    }

    pub(super) fn derivative(
        &mut self,
        frame: Frame,
        arguments: &[Syntax],
        at: At,
    ) -> Result<Expr, Diagnostic> {
        let targets = arguments[1..].iter().map(|it| self.target(frame, it, at));
        let targets: Vec<Target> = targets.collect::<Result<_, _>>()?;
        let lengths = targets.iter().map(|it| self.length(&it.value, at));
        let lengths: Vec<Option<usize>> = lengths.collect::<Result<_, _>>()?;
        let mut lists = (0..targets.len()).filter_map(|index| Some((index, lengths[index]?)));
        let (list, length) = match (lists.next(), lists.next()) {
            (None, _) => return self.by_numbers(frame, &arguments[0], &targets, at),
            (Some((_, length)), None) if length > MOST_ENTRIES => {
                let message = format!(
                    "`d` by a list of {length} is over the limit of {MOST_ENTRIES} entries"
                );
                return Err(at
                    .error(message)
                    .help("take it by single entries, or by a param that shifts them all"));
            }
            (Some(list), None) => list,
            (Some(_), Some(_)) => {
                return Err((at.error("`d` takes one list at most"))
                    .help("take one entry of the other, as `x[0]`"));
            }
        };
        let by_entry = |index: usize| {
            let (mut targets, key) = (targets.clone(), Node::constant(index as f64));
            let target = &mut targets[list];
            target.value = self.fold(
                Node::apply(Op::Index, [target.value.clone(), key.clone()]),
                at,
            )?;
            target.keys.push(key);
            self.by_numbers(frame, &arguments[0], &targets, at)
        };
        let entries: Vec<Expr> = (0..length).map(by_entry).collect::<Result<_, _>>()?;
        Ok(Node::apply(Op::List, entries))
    }

    fn by_numbers(
        &mut self,
        frame: Frame,
        subject: &Syntax,
        targets: &[Target],
        at: At,
    ) -> Result<Expr, Diagnostic> {
        let (derivative, targets) = match targets {
            [x, y] if x != y => (Derivative::Mixed(x.bounds, y.bounds), targets),
            [x, _] => (Derivative::Second(x.bounds), &targets[..1]),
            _ => (Derivative::First(targets[0].bounds), targets),
        };
        let mut operands: Vec<Expr> = targets.iter().map(|it| it.value.clone()).collect();
        (operands.iter()).try_for_each(|it| self.expect(Kind::Number, it, at))?;
        operands.push(self.resolve(frame, subject, at)?);
        let is_mixed = targets.len() == 2;
        for level in 0..LEVELS {
            for point in 0..1_usize << targets.len() {
                let mut bumped = frame;
                for (index, target) in targets.iter().enumerate() {
                    let bump = Bump {
                        bounds: target.bounds,
                        level,
                        is_second: point >> (targets.len() - 1 - index) & 1 == 1,
                        is_mixed,
                    };
                    bumped.bump = Some(self.intern(bumped.bump, target, bump));
                }
                operands.push(self.resolve(bumped, subject, at)?);
            }
        }
        Ok(Node::apply(
            Op::Derivative(Some(Arc::new(derivative))),
            operands,
        ))
    }

    /// Derivatives by the same input share their prices.
    fn intern(&mut self, earlier: Option<usize>, target: &Target, bump: Bump) -> usize {
        let is_same =
            |it: &Bumped| it.bump == bump && it.earlier == earlier && it.target == *target;
        self.bumps.iter().position(is_same).unwrap_or_else(|| {
            let target = target.clone();
            self.bumps.push(Bumped {
                earlier,
                target,
                bump,
            });
            self.bumps.len() - 1
        })
    }

    /// `value`, which `variant` or the base case gives to `name`, after the bumps up to `last`.
    pub(super) fn with_bumps(
        &self,
        last: Option<usize>,
        (variant, name): (Option<usize>, &str),
        value: Option<Expr>,
    ) -> Result<Option<Expr>, Diagnostic> {
        let Some(Bumped {
            earlier,
            target,
            bump,
        }) = last.map(|index| &self.bumps[index])
        else {
            return Ok(value);
        };
        let whole = match self.with_bumps(*earlier, (variant, name), value)? {
            Some(whole) if (target.variant, &*target.name) == (variant, name) => whole,
            other => return Ok(other),
        };
        let fold = |op, operands: Vec<Expr>| self.fold(Node::apply(op, operands), self.entry.key);
        let index = |part, key: &Expr| fold(Op::Index, vec![part, key.clone()]);
        let part = target.keys.iter().try_fold(whole.clone(), index)?;
        let number = |expr: &Expr| match expr {
            Node::Constant(value) => value.as_number(),
            _ => None,
        };
        let moved = match number(&part).zip(number(&target.value)) {
            Some((part, x)) => Node::constant(part + bump.offset(x)),
            None => Node::apply(Op::Bump(Arc::new(*bump)), [part, target.value.clone()]),
        };
        if target.keys.is_empty() {
            return Ok(Some(moved));
        }
        fold(Op::Replace, [&[whole], &target.keys[..], &[moved]].concat()).map(Some)
    }

    fn target(&mut self, frame: Frame, syntax: &Syntax, at: At) -> Result<Target, Diagnostic> {
        let no_input = |what: &str| {
            (at.error(format!(
                "`d` is taken by an input or a param, and {what} is neither"
            )))
            .help("write `d(price, spot)`; to move several inputs at once, set them from a param")
        };
        let name = match syntax {
            Node::Leaf(name) => name,
            Node::Apply(Op::Index, operands) if operands.len() == 2 => {
                let mut target = self.target(frame, &operands[0], at)?;
                target.keys.push(self.resolve(frame, &operands[1], at)?);
                target.value = self.resolve(frame, syntax, at)?;
                return Ok(target);
            }
            _ => return Err(no_input("this")),
        };
        let value = self.resolve(frame, syntax, at)?;
        let mut parts: Vec<&str> = name.split('.').collect();
        let named = self
            .setup
            .variants
            .iter()
            .position(|it| it.name == parts[0]);
        let variant = match named.filter(|_| parts.len() > 1) {
            Some(variant) => Some(variant).inspect(|_| drop(parts.drain(..1))),
            None => frame.variant,
        };
        let own = Frame { variant, ..frame };
        if self.is_let(parts[0]) || self.value_of(own, parts[0])?.is_none() {
            return Err(no_input(&format!("`{name}`")));
        }
        let bounds = bounds(self.domain_of(&value), self.model_of(own).input(parts[0]));
        Ok(Target {
            variant,
            name: parts[0].to_owned(),
            keys: parts[1..]
                .iter()
                .map(|field| Node::constant(*field))
                .collect(),
            value,
            bounds: bounds.ok_or_else(|| {
                (at.error(format!(
                    "`{name}` moves in whole steps, so `d` cannot bump it"
                )))
                .help("compare with a variant that is one step on")
            })?,
        })
    }

    fn domain_of(&self, value: &Expr) -> Option<&Dimension> {
        match value {
            Node::Leaf(Ref::Variable(variable)) => self.domains.get(variable),
            Node::Apply(Op::Bump(_), operands) => self.domain_of(&operands[0]),
            _ => None,
        }
    }

    /// The number of entries, if `value` is a list. It is read at both ends of every variable.
    fn length(&self, value: &Expr, at: At) -> Result<Option<usize>, Diagnostic> {
        let [first, last] = [false, true].map(|is_last| {
            let leaf = |leaf: &Ref| {
                let Ref::Variable(variable) = leaf else {
                    return Err(EvalError::Absent(String::new()));
                };
                let value = match self.domains.get(variable) {
                    Some(Dimension::Range { from, to, scale }) => {
                        scale.value(if is_last { *to } else { *from })
                    }
                    Some(Dimension::Choices(all)) => {
                        all[usize::from(is_last) * (all.len() - 1)].clone()
                    }
                    None => Value::Number(1.0 + f64::from(is_last)),
                };
                Ok(Reading::new(&value, None))
            };
            match Evaluator::new(&leaf).read(value, Standard::EXACT) {
                Ok(Reading::List(list)) => Some(list.len()),
                _ => None,
            }
        });
        if first != last {
            let error = at.error("`d` by a list needs a list of one length in every case");
            return Err(error.help("take it by one entry, as `x[i]`, with the param `i` in `over`"));
        }
        Ok(first)
    }
}

/// From `over` if it gives them, or else from the model. `None` for whole numbers and dates.
fn bounds(dimension: Option<&Dimension>, input: Option<&Input>) -> Option<Bounds> {
    let role = input.and_then(|it| it.role);
    let end = |bound, otherwise| match bound {
        Bound::Included(end) | Bound::Excluded(end) => end,
        Bound::Unbounded => otherwise,
    };
    let (from, to, is_guess) = match input.map(|it| &it.domain) {
        Some(Domain::Integer(_)) => return None,
        Some(Domain::Number(range) | Domain::Numbers(range)) => (
            end(range.low, f64::NEG_INFINITY),
            end(range.high, f64::INFINITY),
            false,
        ),
        _ if role == Some(Role::Share) => (-1.0, 1.0, true),
        _ => (f64::NEG_INFINITY, f64::INFINITY, true),
    };
    let declared = Bounds {
        from,
        to,
        least_scale: if role == Some(Role::Rate) {
            LEAST_RATE
        } else {
            0.0
        },
        is_guess,
    };
    let (from, to) = match dimension {
        None => return Some(declared),
        Some(Dimension::Range { scale, .. }) if scale.is_integer() => return None,
        Some(Dimension::Range { from, to, .. }) => (*from, *to),
        Some(Dimension::Choices(choices)) => {
            let numbers = choices.iter().filter_map(Value::as_number);
            numbers.fold((f64::MAX, f64::MIN), |(from, to), it| {
                (it.min(from), it.max(to))
            })
        }
    };
    Some(match from < to {
        true => Bounds {
            from,
            to,
            least_scale: if from * to <= 0.0 {
                (to - from) / 10.0
            } else {
                0.0
            },
            is_guess: false,
        },
        false => declared,
    })
}
