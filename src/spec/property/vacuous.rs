//! Refuses a claim whose form alone shows that no pricer could change its verdict.

use crate::spec::expr::{Node, Op};
use crate::spec::program::{Expr, Ref, outputs_of};
use crate::spec::yaml::At;
use crate::value::Diagnostic;

/// Terms are matched pair by pair, so a longer sum is taken on trust.
const MOST_TERMS: usize = 100;

/// `expr` is a condition, or the number that a claim is about.
pub(in crate::spec) fn refuse(expr: &Expr, at: At) -> Result<(), Diagnostic> {
    let refusal = |cause: &str, remedy| {
        Err(at
            .error(format!("the claim is vacuous: {cause}"))
            .help(remedy))
    };
    if !reads_output(expr) {
        return refusal(
            "it uses no output, so no pricer could fail it",
            "mention an output of the model",
        );
    }
    let remedy = "compare with a variant, a bound or a formula";
    let is_reflexive =
        |part: &&Expr| matches!(part, Node::Apply(Op::Compare(_), sides) if sides[0] == sides[1]);
    if expr.conjuncts().iter().any(is_reflexive) {
        return refusal("it compares a value with itself", remedy);
    }
    if has_cancelled_part(expr) {
        return refusal("its outputs cancel", remedy);
    }
    Ok(())
}

fn reads_output(expr: &Expr) -> bool {
    outputs_of(expr).next().is_some()
}

/// One such part is enough: `put ~= put or …` holds whatever follows.
pub(in crate::spec) fn has_cancelled_part(expr: &Expr) -> bool {
    match expr {
        Node::Apply(Op::And | Op::Or | Op::Not, parts) => parts.iter().any(has_cancelled_part),
        _ => reads_output(expr) && !moves_with_outputs(expr),
    }
}

/// False for `put - put`, `0 * put`, `put / put` and `put + call ~= call + put`.
fn moves_with_outputs(expr: &Expr) -> bool {
    let mut terms = Vec::new();
    match expr {
        Node::Apply(Op::Compare(_), sides) => {
            collect(&sides[0], 1.0, &mut terms);
            collect(&sides[1], -1.0, &mut terms);
        }
        _ => collect(expr, 1.0, &mut terms),
    }
    let moves = |term: &Expr| match term {
        Node::Constant(_) => false,
        Node::Leaf(leaf) => matches!(leaf, Ref::Output { .. }),
        Node::Apply(Op::Function(function), pair) if function.name == "/" && pair[0] == pair[1] => {
            false
        }
        Node::Apply(Op::Statistic(_), pair) if pair.get(1) == Some(&pair[0]) => false,
        Node::Apply(Op::Compare(_), _) => moves_with_outputs(term),
        Node::Apply(_, operands) => operands.iter().any(moves_with_outputs),
    };
    terms.len() > MOST_TERMS
        || terms
            .iter()
            .any(|(term, factor)| *factor != 0.0 && moves(term))
}

/// Adds `factor` times `expr` to a sum of distinct terms, each with its factor.
fn collect<'e>(expr: &'e Expr, factor: f64, terms: &mut Vec<(&'e Expr, f64)>) {
    let number = |operand: &Expr| match operand {
        Node::Constant(value) => value.as_number(),
        _ => None,
    };
    if let Node::Apply(Op::Function(function), operands) = expr {
        let sign = if function.name == "-" { -1.0 } else { 1.0 };
        match (function.name, &**operands) {
            ("+" | "-", [only]) => return collect(only, sign * factor, terms),
            ("+" | "-", [left, right]) => {
                collect(left, factor, terms);
                return collect(right, sign * factor, terms);
            }
            ("*", [left, right]) => {
                let scaled = number(left).map(|by| (by, right));
                if let Some((by, other)) = scaled.or(number(right).map(|by| (by, left))) {
                    return collect(other, by * factor, terms);
                }
            }
            _ => {}
        }
    }
    if terms.len() <= MOST_TERMS {
        match terms.iter_mut().find(|(term, _)| *term == expr) {
            Some((_, sum)) => *sum += factor,
            None => terms.push((expr, factor)),
        }
    }
}
