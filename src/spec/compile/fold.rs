//! Computes once what depends on constant lists, maps and dates alone, so that every case shares it.

use super::Compiler;
use crate::spec::expr::{EvalError, Evaluator, Node, Op, Standard, named_after};
use crate::spec::program::{Expr, Ref};
use crate::spec::yaml::At;
use crate::value::{Diagnostic, Value};

impl Compiler<'_> {
    /// `expr`, whose operands are folded already, with its types checked; a constant if it can be.
    ///
    /// Arithmetic on single numbers stays, since the default tolerance goes by the size of its terms.
    pub(super) fn fold(&self, expr: Expr, at: At) -> Result<Expr, Diagnostic> {
        let Node::Apply(op, operands) = &expr else {
            return Ok(expr);
        };
        self.type_at(&expr, at)?;
        let is_worth_it = match op {
            Op::List | Op::Map(_) => true,
            Op::Function(_) | Op::If | Op::Index | Op::Replace | Op::Reduce(_) | Op::Statistic(_) => {
                operands.iter().any(|operand| {
                    matches!(operand, Node::Constant(it) if !matches!(**it, Value::Number(_) | Value::Bool(_)))
                })
            }
            _ => false,
        };
        if !is_worth_it || !expr.leaves().is_empty() {
            return Ok(expr);
        }
        let no_leaf = |_: &Ref| Err(EvalError::Absent(String::new()));
        match Evaluator::new(&no_leaf).read(&expr, Standard::EXACT) {
            Ok(reading) => Ok(Node::Constant(named_after(
                reading.into_shared(),
                &expr,
                &|_| None,
            ))),
            Err(EvalError::Invalid(problem)) if self.guards == 0 => Err(at
                .error(problem)
                .help("no price can change this; correct the expression")),
            // A guard may keep every case from getting here.
            Err(_) => Ok(expr),
        }
    }
}
