//! The expression language: parsing, and evaluation that carries standard errors along.

mod access;
mod arithmetic;
mod compare;
mod comparison;
mod derivative;
mod differences;
mod empty;
mod entrywise;
mod eval;
mod functions;
mod guard;
mod lex;
#[cfg(test)]
mod list_tests;
mod literal;
mod parse;
mod print;
mod reading;
mod reduce;
mod statistics;
mod sum;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use compare::{Standard, bonferroni};
pub(crate) use comparison::{Comparison, Sides};
pub(crate) use derivative::{Bump, Derivative, swamps};
pub(crate) use differences::{Bounds, LEVELS};
pub(crate) use empty::EmptyLists;
pub(crate) use eval::{Evaluator, evaluate, read_dotted, read_with};
pub(crate) use functions::Kind as FunctionKind;
pub(crate) use literal::{Scalars, literal, read_value, read_value_of, template, template_of};
pub(crate) use parse::{parse, parse_at};
pub(crate) use print::named_after;
pub(crate) use reading::{EvalError, Noisy, Reading};
pub(crate) use tree::{Leaf, Node, Op, Reducer, Relation, Statistic, Syntax};
