//! Evaluates an expression, comparing to a stated standard.

use std::cell::Cell;

use super::functions::Function;
use super::{EvalError, Leaf, Node, Noisy, Op, Reading, Reducer, Relation, Syntax};
use crate::value::{Allowance, Value, number_text};

/// How strictly numbers are compared.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standard {
    /// Without one, the default applies, and scales with the terms before they cancel.
    stated: Option<Allowance>,
    /// The standard errors that `<=`, `>=` and `~=` allow.
    pub(crate) allowed_sigmas: f64,
    /// The standard errors that `<` and `>` must clear.
    pub(crate) cleared_sigmas: f64,
    mode: Mode,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    /// Order is exact; only `~=` has an allowance.
    Exact,
    /// `<=` allows the tolerance and `<` must clear it.
    Plain,
    /// Both must clear it, as a witness must.
    Clear,
    /// Both allow it: the opposite of a witness, under `not`.
    Lenient,
}

impl Standard {
    pub(crate) const DEFAULT_ALLOWANCE: Allowance = Allowance {
        abs: 1e-9,
        rel: 1e-9,
    };

    /// For conditions and inputs.
    pub(crate) const EXACT: Self = Self {
        stated: None,
        allowed_sigmas: 0.0,
        cleared_sigmas: 0.0,
        mode: Mode::Exact,
    };

    /// For a claim about every sample.
    pub(crate) fn everywhere(stated: Option<Allowance>, allowed: f64, cleared: f64) -> Self {
        Self {
            stated,
            allowed_sigmas: allowed,
            cleared_sigmas: cleared,
            mode: Mode::Plain,
        }
    }

    /// For a witness, which no comparison may meet merely within the tolerance.
    pub(crate) fn witness(stated: Option<Allowance>, sigmas: f64) -> Self {
        Self {
            mode: Mode::Clear,
            ..Self::everywhere(stated, sigmas, sigmas)
        }
    }

    pub(crate) fn compare(&self, left: Noisy, relation: Relation, right: Noisy) -> Comparison {
        let strict = match (self.mode, relation) {
            (_, Relation::Near) | (Mode::Lenient, _) => false,
            (Mode::Clear, _) => true,
            (_, relation) => matches!(relation, Relation::Less | Relation::Greater),
        };
        let sigmas = if strict {
            self.cleared_sigmas
        } else {
            self.allowed_sigmas
        };
        let tolerance = match relation {
            Relation::Equal if self.mode != Mode::Lenient => 0.0,
            Relation::Unequal if self.mode != Mode::Clear => 0.0,
            _ if self.mode == Mode::Exact && relation != Relation::Near => 0.0,
            _ => {
                let allowed = match self.stated {
                    Some(stated) => stated.between(left.value, right.value),
                    None => Self::DEFAULT_ALLOWANCE.between(left.size, right.size),
                };
                allowed + sigmas * (left.error + right.error)
            }
        };
        let size = left.size.max(right.size);
        let (left, right) = (left.value, right.value);
        let gap = match relation {
            Relation::Less | Relation::AtMost => left - right,
            Relation::Greater | Relation::AtLeast => right - left,
            Relation::Near | Relation::Equal | Relation::Unequal => (left - right).abs(),
        };
        let holds = match relation {
            Relation::Equal => gap <= tolerance,
            Relation::Unequal => gap > tolerance,
            _ if strict => gap < -tolerance,
            _ => gap <= tolerance,
        };
        Comparison {
            left,
            relation,
            right,
            gap,
            size,
            tolerance,
            holds,
        }
    }

    fn negated(self) -> Self {
        let mode = match self.mode {
            Mode::Clear => Mode::Lenient,
            Mode::Lenient => Mode::Clear,
            same => same,
        };
        Self { mode, ..self }
    }
}

/// One comparison of two numbers, and how it came out.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Comparison {
    pub(crate) left: f64,
    pub(crate) relation: Relation,
    pub(crate) right: f64,
    /// How far the two lie on the wrong side of each other; negative on the right side.
    pub(crate) gap: f64,
    /// The size of the larger side before its terms cancelled.
    pub(crate) size: f64,
    pub(crate) tolerance: f64,
    pub(crate) holds: bool,
}

/// The value of an expression whose names `lookup` knows, or what is wrong.
pub(crate) fn evaluate(
    syntax: &Syntax,
    lookup: &dyn Fn(&str) -> Option<Value>,
) -> Result<Value, String> {
    let leaf = |name: &String| match lookup(name) {
        Some(value) => Ok(Reading::new(&value, None)),
        None if name == "pi" => Ok(Reading::Number(std::f64::consts::PI.into())),
        None => Err(EvalError::Invalid(format!("`{name}` has no value here"))),
    };
    let reading = Evaluator::new(&leaf).read(syntax, Standard::EXACT);
    reading
        .map(Reading::into_value)
        .map_err(|error| error.message().to_owned())
}

/// Evaluates expressions at one point.
pub(crate) struct Evaluator<'a, L> {
    leaf: &'a dyn Fn(&L) -> Result<Reading, EvalError>,
    last: Cell<Option<Comparison>>,
}

impl<'a, L: Leaf> Evaluator<'a, L> {
    pub(crate) fn new(leaf: &'a dyn Fn(&L) -> Result<Reading, EvalError>) -> Self {
        let last = Cell::new(None);
        Self { leaf, last }
    }

    /// The comparison that settled the last truth value, if one of numbers did.
    pub(crate) fn last_comparison(&self) -> Option<Comparison> {
        self.last.get()
    }

    pub(crate) fn read(&self, node: &Node<L>, standard: Standard) -> Result<Reading, EvalError> {
        let (op, arguments) = match node {
            Node::Constant(value) => return Ok(Reading::new(value, None)),
            Node::Leaf(leaf) => return (self.leaf)(leaf),
            Node::Apply(op, arguments) => (op, &**arguments),
        };
        let read = |argument: &Node<L>| self.read(argument, standard);
        let all = || arguments.iter().map(read).collect::<Result<Vec<_>, _>>();
        Ok(match op {
            Op::Function(function) => {
                let first = read(&arguments[0])?.number()?;
                let second = arguments
                    .get(1)
                    .map_or(Ok(0.0.into()), |x| read(x)?.number())?;
                Reading::Number(call(function, first, second)?)
            }
            Op::Compare(relation) => {
                let (left, right) = (read(&arguments[0])?, read(&arguments[1])?);
                // A tolerance is for prices. On inputs alone it would only widen a guard.
                let standard = if node.reads_output() {
                    standard
                } else {
                    Standard::EXACT
                };
                self.compare(&left, *relation, &right, standard)?.into()
            }
            Op::And | Op::Or => {
                let decisive = *op == Op::Or;
                for argument in arguments {
                    if read(argument)?.truth()? == decisive {
                        return Ok(decisive.into());
                    }
                }
                (!decisive).into()
            }
            Op::Not => (!self.read(&arguments[0], standard.negated())?.truth()?).into(),
            Op::If => {
                let test = self.read(&arguments[0], Standard::EXACT)?.truth()?;
                self.last.set(None);
                read(&arguments[if test { 1 } else { 2 }])?
            }
            Op::Exists => {
                let exists = read(&arguments[0])? != Reading::Other(Value::None);
                self.last.set(None);
                exists.into()
            }
            Op::Index => index(read(&arguments[0])?, &read(&arguments[1])?)?,
            Op::List => Reading::List(all()?),
            Op::Map(keys) => {
                let values = all()?.into_iter().map(Reading::into_value);
                Reading::Other(Value::Map(keys.iter().zip(values).collect()))
            }
            Op::Reduce(reducer) => match all()?.as_slice() {
                [Reading::List(entries)] => reduce(*reducer, entries)?,
                [single] => return Err(single.misuse("a list, or a `sweep`,")),
                several => reduce(*reducer, several)?,
            },
        })
    }

    fn compare(
        &self,
        left: &Reading,
        relation: Relation,
        right: &Reading,
        standard: Standard,
    ) -> Result<bool, EvalError> {
        use Value::{Bool, Text};
        if let (Reading::Other(a), Reading::Other(b)) = (left, right)
            && matches!((a, b), (Text(_), Text(_)) | (Bool(_), Bool(_)))
            && matches!(relation, Relation::Equal | Relation::Unequal)
        {
            self.last.set(None);
            return Ok((a == b) == (relation == Relation::Equal));
        }
        let comparison = standard.compare(left.number()?, relation, right.number()?);
        self.last.set(Some(comparison));
        Ok(comparison.holds)
    }
}

/// Each argument's error moves the result; the moves are added, so any correlation is covered.
fn call(function: &Function, x: Noisy, y: Noisy) -> Result<Noisy, EvalError> {
    let value = (function.compute)(x.value, y.value);
    if !value.is_finite() {
        let (name, [x, y, value]) = (function.name, [x.value, y.value, value].map(number_text));
        return Err(EvalError::Invalid(match function.arity {
            1 => format!("{name}({x}) is {value}"),
            _ if name.len() == 1 => format!("{x} {name} {y} is {value}"),
            _ => format!("{name}({x}, {y}) is {value}"),
        }));
    }
    let moved = |dx: f64, dy: f64| {
        if dx + dy == 0.0 {
            return 0.0;
        }
        let ends =
            [1.0, -1.0].map(|side| (function.compute)(x.value + side * dx, y.value + side * dy));
        let moves = ends.map(|end| (end - value).abs()).into_iter();
        moves.filter(|size| size.is_finite()).fold(0.0, f64::max)
    };
    let error = moved(x.error, 0.0) + moved(0.0, y.error);
    let size = size_of_terms(function, x, y).clamp(value.abs(), f64::MAX);
    Ok(Noisy { value, error, size })
}

/// How large the terms of an arithmetic result were; 0 for any other function.
///
/// A large factor, such as a notional or the step of a difference quotient, counts a thousandth:
/// enough for the rounding error that it magnifies, but not to hide a wrong value.
fn size_of_terms(function: &Function, x: Noisy, y: Noisy) -> f64 {
    let scaled = |size: f64, factor: f64| size * factor.abs().min(1.0).max(factor.abs() / 1e3);
    match function.name {
        "+" | "-" | "abs" => x.size.max(y.size),
        "*" => scaled(x.size, y.value).max(scaled(y.size, x.value)),
        "/" if x.size > 0.0 => scaled(x.size, 1.0 / y.value),
        _ => 0.0,
    }
}

fn index(container: Reading, key: &Reading) -> Result<Reading, EvalError> {
    match (container, key) {
        (Reading::Other(Value::Map(record)), Reading::Other(Value::Text(name))) => record
            .get(name)
            .map(|value| Reading::new(value, None))
            .ok_or_else(|| EvalError::Invalid(format!("the map has no `{name}`"))),
        (Reading::List(mut entries), key) => {
            let (position, length) = (key.number()?.value, entries.len());
            if position.fract() != 0.0 || !(0.0..length as f64).contains(&position) {
                let problem = format!("a list of {length} has no entry [{key}]; the first is [0]");
                return Err(EvalError::Invalid(problem));
            }
            Ok(entries.swap_remove(position as usize))
        }
        (other, _) => Err(other.misuse("a list")),
    }
}

fn reduce(reducer: Reducer, entries: &[Reading]) -> Result<Reading, EvalError> {
    let count = entries.len() as f64;
    let (first, last) = match (reducer, entries.first().zip(entries.last())) {
        (Reducer::Len, _) | (Reducer::Sum, None) => return Ok(Reading::Number(count.into())),
        (_, Some(ends)) => ends,
        (_, None) => return Err(EvalError::Invalid("the list is empty".to_owned())),
    };
    let numbers = || {
        entries
            .iter()
            .map(Reading::number)
            .collect::<Result<Vec<_>, _>>()
    };
    let reduced = match reducer {
        Reducer::First => return Ok(first.clone()),
        Reducer::Last => return Ok(last.clone()),
        Reducer::Sum | Reducer::Mean | Reducer::Len => {
            let (numbers, divisor) = (
                numbers()?,
                if reducer == Reducer::Sum { 1.0 } else { count },
            );
            let value = numbers.iter().map(|x| x.value).sum::<f64>() / divisor;
            Noisy {
                value,
                error: numbers.iter().map(|x| x.error).sum::<f64>() / divisor,
                size: (numbers.iter().map(|x| x.size / divisor)).fold(value.abs(), f64::max),
            }
        }
        Reducer::Min | Reducer::Max | Reducer::ArgMin | Reducer::ArgMax => {
            let numbers = numbers()?;
            let sign = if matches!(reducer, Reducer::Max | Reducer::ArgMax) {
                1.0
            } else {
                -1.0
            };
            let beats = |a: usize, b: usize| sign * numbers[a].value > sign * numbers[b].value;
            let best = (1..numbers.len()).fold(0, |best, x| if beats(x, best) { x } else { best });
            if matches!(reducer, Reducer::ArgMin | Reducer::ArgMax) {
                if numbers.len() > 1 && numbers.iter().all(|x| x.value == numbers[0].value) {
                    return Err(EvalError::Invalid(
                        "the curve is flat, so it has no peak or trough".to_owned(),
                    ));
                }
                (best as f64).into()
            } else {
                let error = numbers.iter().map(|x| x.error).fold(0.0, f64::max);
                Noisy {
                    error,
                    ..numbers[best]
                }
            }
        }
    };
    if !reduced.value.is_finite() {
        return Err(EvalError::Invalid(
            "the sum is beyond the range of a number".to_owned(),
        ));
    }
    Ok(Reading::Number(reduced))
}
