//! Tells when a special value breaks a claim's own formula, which says nothing of the pricer.

use crate::check::execute::Point;
use crate::spec::expr::{EvalError, Node, Op, Reading};
use crate::spec::{Expr, Program};

/// Whether every answer is valid, and yet a term that depends on inputs alone has no value, as
/// `(1 - exp(-rate)) / rate` has none at a rate of 0.
pub(super) fn is_undefined<'e>(
    program: &'e Program,
    exprs: impl Iterator<Item = &'e Expr>,
    points: &[&Point],
) -> bool {
    let is_answered = |point: &&Point| {
        let is_priced = |leg: usize| point.inputs(leg).is_some() && !program.legs[leg].is_bumped;
        (0..program.legs.len()).all(|leg| !is_priced(leg) || point.is_sound(leg))
    };
    let inputs = program
        .legs
        .iter()
        .flat_map(|leg| leg.varying.iter().map(|it| &it.1));
    let mut exprs = exprs.chain(inputs);
    points.iter().all(is_answered)
        && exprs.any(|expr| points.iter().any(|point| has_undefined_term(expr, point)))
}

/// Follows only the branches that are taken, or a guard would excuse what lies beside it.
fn has_undefined_term(expr: &Expr, point: &Point) -> bool {
    if !matches!(point.read(expr, false), Err(EvalError::Invalid(_))) {
        return false;
    }
    let is_zero = |divisor: &Expr| matches!(point.read(divisor, false), Ok(Reading::Number(it)) if it.value == 0.0);
    match expr {
        _ if !expr.reads_output() => true,
        Node::Apply(Op::If, parts) => match point.test(&parts[0]) {
            Ok(test) => has_undefined_term(&parts[if test { 1 } else { 2 }], point),
            Err(_) => has_undefined_term(&parts[0], point),
        },
        Node::Apply(Op::Function(function), pair)
            if function.name == "/" && !pair[1].reads_output() && is_zero(&pair[1]) =>
        {
            true
        }
        Node::Apply(_, parts) => (parts.iter().find(|it| point.read(it, false).is_err()))
            .is_some_and(|first| has_undefined_term(first, point)),
        _ => false,
    }
}
