//! Tells whether a claim's tolerance is so wide that holding says little.

use crate::check::cell::is_weak;
use crate::check::execute::Point;
use crate::spec::expr::{Node, Noisy, Op, Reducer, Relation, Standard};
use crate::spec::{Expr, Test, outputs_of};

/// One comparison that a wider tolerance makes easier to meet.
pub(super) struct WeakTolerance<'a> {
    sides: [&'a Expr; 2],
    /// Whether the tolerance was weak at every sample; `None` until one has a size.
    weak: Option<bool>,
}

impl<'a> WeakTolerance<'a> {
    pub(super) fn all(test: &'a Test) -> Vec<Self> {
        let mut found = Vec::new();
        match test {
            Test::Holds(claim) => lenient(claim, true, false, &mut found),
            Test::Somewhere(claim) => lenient(claim, true, true, &mut found),
            Test::Shape { subject, .. }
            | Test::Converges { subject, .. }
            | Test::Continuous { subject, .. } => found.push([subject; 2]),
            Test::Refuses { .. } => {}
        }
        let tolerance = |sides| Self { sides, weak: None };
        found.into_iter().map(tolerance).collect()
    }

    pub(super) fn is_weak(&self) -> bool {
        self.weak == Some(true)
    }

    /// Takes in one point. The first at which the tolerance is narrow settles the matter.
    pub(super) fn add(&mut self, point: &Point, standard: &Standard) {
        if self.weak != Some(false) {
            self.weak = self.at(point, standard).or(self.weak);
        }
    }

    fn at(&self, point: &Point, standard: &Standard) -> Option<bool> {
        let [left, right] = self.sides;
        let size = size(left, point)?.max(size(right, point)?);
        let read = |side| number(side, point, standard.allowed_sigmas > 0.0);
        let comparison = standard.compare(read(left)?, Relation::Near, read(right)?);
        (size > 0.0 && !comparison.is_swamped).then(|| is_weak(comparison.tolerance, size))
    }
}

/// Finds the comparisons of outputs that the tolerance helps to come out as `wanted`.
///
/// A `witness` must clear the tolerance in all but `~=`.
fn lenient<'a>(claim: &'a Expr, wanted: bool, witness: bool, found: &mut Vec<[&'a Expr; 2]>) {
    let Node::Apply(op, parts) = claim else {
        return;
    };
    let (parts, wanted) = match op {
        Op::And | Op::Or => (&parts[..], wanted),
        Op::Not => (&parts[..], !wanted),
        Op::If => (&parts[1..], wanted),
        Op::Compare(relation) => {
            let helps = match relation {
                Relation::Near => wanted && !says_zero(parts),
                Relation::AtMost | Relation::AtLeast => wanted && !witness,
                Relation::Less | Relation::Greater => !wanted && !witness,
                Relation::Equal | Relation::Unequal => false,
            };
            if helps && outputs_of(claim).next().is_some() {
                found.push([&parts[0], &parts[1]]);
            }
            return;
        }
        _ => return,
    };
    for part in parts {
        lenient(part, wanted, witness, found);
    }
}

/// Whether one side is zero and the other no sum or difference. Like a cell of zero, that has no size.
fn says_zero(sides: &[Expr]) -> bool {
    let (mut has_zero, mut has_terms) = (false, false);
    for side in sides {
        has_zero |= *side == Node::constant(0.0);
        side.visit(&mut |node| {
            has_terms |= matches!(node, Node::Apply(Op::Function(function), terms)
                if matches!(function.name, "+" | "-") && terms.len() == 2);
        });
    }
    has_zero && !has_terms
}

/// The size of `expr` before its terms cancel, so that `a - b ~= 0` is measured as `a ~= b` is.
fn size(expr: &Expr, point: &Point) -> Option<f64> {
    let largest = |terms: &[Expr]| {
        (terms.iter()).try_fold(0.0, |most: f64, term| Some(most.max(size(term, point)?)))
    };
    let plain = |expr| Some(number(expr, point, false)?.value.abs());
    match expr {
        Node::Apply(Op::Function(function), terms) => match function.name {
            "+" | "-" | "abs" => largest(terms),
            "*" => Some(size(&terms[0], point)? * size(&terms[1], point)?),
            "/" => Some(size(&terms[0], point)? / plain(&terms[1])?),
            _ => plain(expr),
        },
        Node::Apply(Op::Reduce(Reducer::ArgMin | Reducer::ArgMax | Reducer::Len), _) => plain(expr),
        Node::Apply(Op::Reduce(_) | Op::List, terms) => largest(terms).or_else(|| plain(expr)),
        _ => plain(expr),
    }
}

fn number(expr: &Expr, point: &Point, noisy: bool) -> Option<Noisy> {
    point.read(expr, noisy).ok()?.number().ok()
}
