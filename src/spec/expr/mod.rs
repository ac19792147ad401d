//! The expression language: parsing, and evaluation that carries standard errors along.

mod eval;
mod functions;
mod lex;
mod literal;
mod parse;
mod reading;
#[cfg(test)]
mod tests;
mod tree;

pub(crate) use eval::{Comparison, Evaluator, Standard, evaluate};
pub(crate) use literal::{Scalars, literal, read_value, read_value_of, template, template_of};
pub(crate) use parse::{parse, parse_at};
pub(crate) use reading::{EvalError, Noisy, Reading};
pub(crate) use tree::{Leaf, Node, Op, Reducer, Relation, Syntax};
