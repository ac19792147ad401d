//! Evaluates an expression at one point.

use std::cell::RefCell;

use super::access::{replace, select};
use super::arithmetic::call;
use super::entrywise::{entrywise, map_of, unequal_lengths};
use super::reading::List;
use super::reduce::reduce;
use super::{Comparison, EvalError, Leaf, Node, Op, Reading, Standard, Syntax, statistics};
use crate::value::Value;

/// The value of an expression whose names `lookup` knows, or what is wrong.
pub(crate) fn evaluate(
    syntax: &Syntax,
    lookup: &dyn Fn(&str) -> Option<Value>,
) -> Result<Value, String> {
    let lookup = |name: &str| Some(Reading::new(&lookup(name)?, None));
    read_with(syntax, &lookup).map(Reading::into_value)
}

/// Like [`evaluate`], but a list that `lookup` shares is not copied.
pub(crate) fn read_with(
    syntax: &Syntax,
    lookup: &dyn Fn(&str) -> Option<Reading>,
) -> Result<Reading, String> {
    let leaf = |name: &String| {
        read_dotted(name, lookup).unwrap_or_else(|| match &**name {
            "pi" => Ok(Reading::Number(std::f64::consts::PI.into())),
            _ => Err(EvalError::Invalid(format!("`{name}` has no value here"))),
        })
    };
    let reading = Evaluator::new(&leaf).read(syntax, Standard::EXACT);
    reading.map_err(|error| error.message().to_owned())
}

/// The value called `a.b`, or else the field `b` of the value called `a`.
pub(crate) fn read_dotted(
    name: &str,
    lookup: &dyn Fn(&str) -> Option<Reading>,
) -> Option<Result<Reading, EvalError>> {
    lookup(name).map(Ok).or_else(|| {
        let mut parts = name.split('.');
        let whole = lookup(parts.next()?)?;
        Some(parts.try_fold(whole, |it, field| {
            select(&it, &[Reading::Other(field.into())])
        }))
    })
}

/// Evaluates expressions at one point.
pub(crate) struct Evaluator<'a, L> {
    leaf: &'a dyn Fn(&L) -> Result<Reading, EvalError>,
    last: RefCell<Option<Comparison>>,
}

impl<'a, L: Leaf> Evaluator<'a, L> {
    pub(crate) fn new(leaf: &'a dyn Fn(&L) -> Result<Reading, EvalError>) -> Self {
        let last = RefCell::new(None);
        Self { leaf, last }
    }

    /// The comparison that settled the last truth value, unless it was of two texts or switches.
    pub(crate) fn last_comparison(&self) -> Option<Comparison> {
        self.last.borrow().clone()
    }

    pub(crate) fn read(&self, node: &Node<L>, standard: Standard) -> Result<Reading, EvalError> {
        let (op, arguments) = match node {
            Node::Constant(value) => return Ok(Reading::shared(value)),
            Node::Leaf(leaf) => return (self.leaf)(leaf),
            Node::Apply(op, arguments) => (op, &**arguments),
        };
        let read = |argument: &Node<L>| self.read(argument, standard.of_operand());
        let all = || arguments.iter().map(read).collect::<Result<Vec<_>, _>>();
        Ok(match op {
            Op::Function(function) => {
                let single = |operands: &[Reading]| call(function, operands);
                match arguments {
                    [x] => entrywise(&[read(x)?], &single)?,
                    [x, y] => entrywise(&[read(x)?, read(y)?], &single)?,
                    _ => entrywise(&all()?, &single)?,
                }
            }
            Op::Compare(relation) => {
                let (left, right) = (read(&arguments[0])?, read(&arguments[1])?);
                // A tolerance is for prices. On inputs alone it would only widen a guard.
                let standard = if node.reads_output() {
                    standard
                } else {
                    Standard::EXACT
                };
                let (holds, comparison) = standard.judge(&left, *relation, &right)?;
                self.last.replace(comparison);
                holds.into()
            }
            Op::And | Op::Or => {
                let decisive = *op == Op::Or;
                let mut swamped = None;
                for argument in arguments {
                    if self.read(argument, standard)?.truth()? == decisive {
                        return Ok(decisive.into());
                    }
                    swamped =
                        swamped.or_else(|| self.last.borrow_mut().take_if(|it| it.is_swamped));
                }
                // With one part left open, the others settle nothing.
                if swamped.is_some() {
                    self.last.replace(swamped);
                }
                (!decisive).into()
            }
            Op::Not => (!self.read(&arguments[0], standard.negated())?.truth()?).into(),
            Op::If => {
                let test = self.truths(&arguments[0])?;
                self.last.take();
                match test {
                    Reading::List(tests) => self.choose(&tests, &arguments[1..])?,
                    test => self.read(&arguments[if test.truth()? { 1 } else { 2 }], standard)?,
                }
            }
            Op::Exists => {
                let exists = read(&arguments[0])? != Reading::Other(Value::None);
                self.last.take();
                exists.into()
            }
            Op::Index => {
                let operands = all()?;
                select(&operands[0], &operands[1..])?
            }
            Op::Replace => {
                let (operands, last) = (all()?, arguments.len() - 1);
                replace(&operands[0], &operands[1..last], &operands[last])?
            }
            Op::Derivative(Some(derivative)) => derivative.of(arguments.iter().map(read))?,
            Op::Derivative(None) => {
                let problem = "`d` needs prices, so it belongs in a table or property";
                return Err(EvalError::Invalid(problem.to_owned()));
            }
            Op::Bump(bump) => {
                let (value, x) = (
                    read(&arguments[0])?.number()?,
                    read(&arguments[1])?.number()?,
                );
                Reading::Number((value.value + bump.offset(x.value)).into())
            }
            Op::List => Reading::List(all()?.into()),
            Op::Map(keys) => map_of(keys.iter().map(String::as_str).zip(all()?)),
            Op::Reduce(reducer) => match all()? {
                several if several.len() > 1 => reduce(*reducer, &several.into())?,
                single => match &single[0] {
                    Reading::List(list) => reduce(*reducer, list)?,
                    other => return Err(other.misuse("a list, or a `sweep`,")),
                },
            },
            Op::Count => Reading::Number(self.count(&arguments[0])?.into()),
            Op::Statistic(statistic) => Reading::Number(statistics::compute(*statistic, &all()?)?),
        })
    }

    fn count(&self, condition: &Node<L>) -> Result<f64, EvalError> {
        let truths = self.truths(condition)?;
        if let Reading::List(_) = truths {
            return count(&truths);
        }
        // A single value may have settled it before a list was met, and stretches over that list.
        match self.truths_of_parts(condition, true) {
            Ok(list @ Reading::List(_)) => count(&list),
            Err(_) if truths == false.into() => Ok(0.0),
            _ => Err(truths.misuse("a comparison of lists")),
        }
    }

    /// A condition by exact comparison; on lists, the list of its truth at each entry.
    fn truths(&self, node: &Node<L>) -> Result<Reading, EvalError> {
        self.truths_of_parts(node, false)
    }

    /// Unless it `reads_all`, a single value that settles an `and` or an `or` ends it.
    fn truths_of_parts(&self, node: &Node<L>, reads_all: bool) -> Result<Reading, EvalError> {
        let truths = |part| self.truths_of_parts(part, reads_all);
        let exact = |node| self.read(node, Standard::EXACT);
        match node {
            Node::Apply(Op::Compare(relation), sides) => {
                entrywise(&[exact(&sides[0])?, exact(&sides[1])?], &|pair| {
                    Ok(Standard::EXACT
                        .judge(&pair[0], *relation, &pair[1])?
                        .0
                        .into())
                })
            }
            Node::Apply(Op::Not, only) => {
                entrywise(&[truths(&only[0])?], &|it| Ok((!it[0].truth()?).into()))
            }
            Node::Apply(op @ (Op::And | Op::Or), parts) => {
                let decisive = Reading::from(*op == Op::Or);
                let mut so_far = Reading::from(*op != Op::Or);
                for part in parts.iter() {
                    if reads_all || so_far != decisive {
                        so_far = entrywise(&[so_far, truths(part)?], &|pair| {
                            Ok(pair[usize::from(pair[0] != decisive)].truth()?.into())
                        })?;
                    }
                }
                Ok(so_far)
            }
            _ => exact(node),
        }
    }

    /// `if` on a list of tests.
    fn choose(&self, tests: &List, branches: &[Node<L>]) -> Result<Reading, EvalError> {
        let tests: Vec<bool> = tests
            .iter()
            .map(|it| it.truth())
            .collect::<Result<_, _>>()?;
        let mut chosen = vec![Reading::Other(Value::None); tests.len()];
        for (branch, wanted) in branches.iter().zip([true, false]) {
            let at: Vec<usize> = (0..tests.len()).filter(|at| tests[*at] == wanted).collect();
            if !at.is_empty() {
                let values = self.read_at(branch, &at, tests.len())?;
                for (index, at) in at.into_iter().enumerate() {
                    chosen[at] = match &values {
                        Reading::List(values) => values.get(index),
                        single => single.clone(),
                    };
                }
            }
        }
        Ok(Reading::List(chosen.into()))
    }

    /// The entries `at` of a list of `length`. No function sees the others, where it may be undefined.
    fn read_at(&self, node: &Node<L>, at: &[usize], length: usize) -> Result<Reading, EvalError> {
        if let Node::Apply(Op::Function(function), arguments) = node {
            let operands = arguments.iter().map(|it| self.read_at(it, at, length));
            let operands: Vec<Reading> = operands.collect::<Result<_, _>>()?;
            return entrywise(&operands, &|operands| call(function, operands));
        }
        match self.truths(node)? {
            Reading::List(list) if list.len() != length => {
                Err(EvalError::Invalid(unequal_lengths(length, list.len())))
            }
            Reading::List(list) => Ok(Reading::List(at.iter().map(|at| list.get(*at)).collect())),
            single => Ok(single),
        }
    }
}

fn count(truths: &Reading) -> Result<f64, EvalError> {
    match truths {
        Reading::List(list) => list.iter().try_fold(0.0, |sum, it| Ok(sum + count(&it)?)),
        single => single.truth().map(f64::from),
    }
}
