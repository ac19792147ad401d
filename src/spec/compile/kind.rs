//! Refuses a number, a condition or a list where another of them is needed, before any pricing.

use super::Compiler;
use crate::spec::expr::{Node, Op, Reducer, Relation};
use crate::spec::program::{Expr, Ref};
use crate::spec::yaml::At;
use crate::value::{Diagnostic, Domain, Value};

#[derive(Clone, Copy, PartialEq)]
pub(in crate::spec) enum Kind {
    Number,
    Condition,
    List,
}

impl Kind {
    fn name(self) -> &'static str {
        match self {
            Self::Number => "a number",
            Self::Condition => "a condition",
            Self::List => "a list",
        }
    }
}

impl Compiler<'_> {
    /// Refuses `expr`, which is written at `at`, if it is known not to be of the `needed` kind.
    pub(in crate::spec) fn expect(
        &self,
        needed: Kind,
        expr: &Expr,
        at: At,
    ) -> Result<(), Diagnostic> {
        let Some(found) = self.kind(expr).filter(|found| *found != needed) else {
            return Ok(());
        };
        let remedy = match (found, needed) {
            (_, Kind::List) => {
                "add a `sweep` for `max(x)` and its like, or list the values: `max([a, b])`"
            }
            (Kind::List, _) => "take one entry, as `x[0]`, or reduce it, as `sum(x)`",
            (_, Kind::Condition) => "compare it with `<=`, `>=`, `<`, `>` or `~=`",
            (_, Kind::Number) => "write `if(condition, 1, 0)` to count with it",
        };
        let message = format!("{} stands where {} is needed", found.name(), needed.name());
        Err(at.error(message).help(remedy))
    }

    /// Holds the operands of the outermost operation to what it takes.
    pub(super) fn check_operands(&self, expr: &Expr, at: At) -> Result<(), Diagnostic> {
        let Node::Apply(op, operands) = expr else {
            return Ok(());
        };
        let (needed, operands) = match (op, &**operands) {
            (
                Op::Compare(Relation::Equal | Relation::Unequal)
                | Op::Exists
                | Op::List
                | Op::Map(_),
                _,
            ) => return Ok(()),
            (Op::And | Op::Or | Op::Not, all) => (Kind::Condition, all),
            (Op::If, all) => (Kind::Condition, &all[..1]),
            (Op::Index, all) | (Op::Reduce(_), all @ [_]) => (Kind::List, &all[..1]),
            (Op::Reduce(Reducer::First | Reducer::Last | Reducer::Len), _) => return Ok(()),
            (Op::Function(_) | Op::Compare(_) | Op::Reduce(_), all) => (Kind::Number, all),
        };
        operands
            .iter()
            .try_for_each(|operand| self.expect(needed, operand, at))
    }

    /// `None` where only a price or a case can tell, as for an external model's outputs.
    fn kind(&self, expr: &Expr) -> Option<Kind> {
        match expr {
            Node::Constant(value) => match **value {
                Value::Number(_) => Some(Kind::Number),
                Value::Bool(_) => Some(Kind::Condition),
                Value::List(_) => Some(Kind::List),
                _ => None,
            },
            Node::Leaf(Ref::Variable(index)) => {
                match self.model.input(&self.program.variables[*index])?.domain {
                    Domain::Number(_) | Domain::Integer(_) => Some(Kind::Number),
                    Domain::Flag => Some(Kind::Condition),
                    Domain::Numbers(_) => Some(Kind::List),
                    Domain::Choice(_) | Domain::Any => None,
                }
            }
            Node::Leaf(Ref::Output { leg, name }) => {
                let signature = self.program.legs[*leg].model.signature.as_ref()?;
                let is_list = signature.find_output(name)?.is_list?;
                Some(if is_list { Kind::List } else { Kind::Number })
            }
            Node::Apply(op, operands) => match op {
                Op::Index | Op::Map(_) | Op::Reduce(Reducer::First | Reducer::Last) => None,
                Op::Function(_) | Op::Reduce(_) => Some(Kind::Number),
                Op::Compare(_) | Op::And | Op::Or | Op::Not | Op::Exists => Some(Kind::Condition),
                Op::List => Some(Kind::List),
                Op::If => self
                    .kind(&operands[1])
                    .filter(|kind| self.kind(&operands[2]) == Some(*kind)),
            },
        }
    }
}
