//! Judges one claim on one sample.

use crate::check::execute::{Point, is_refusal};
use crate::spec::expr::{Comparison, EvalError, Node, Noisy, Op, Relation, Standard, bonferroni};
use crate::spec::{Axis, Claim, Expr, Shape, Test, outputs_of};
use crate::value::number_text;
use crate::value::text::{rounded, significant};

/// How a claim fares on one sample.
#[derive(Clone, Debug, PartialEq)]
pub(in crate::check) enum Judgement {
    /// Nothing is wrong. A witness also shows that the claim is more than trivially true.
    Holds {
        witness: bool,
    },
    Breach(Breach),
    /// The step of a derivative leaves it open.
    Swamped,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::check) struct Breach {
    pub(in crate::check) message: String,
    /// How far the claim is missed, where that can be measured.
    pub(in crate::check) gap: Option<Gap>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(in crate::check) struct Gap {
    pub(in crate::check) width: f64,
    /// The size of the values that were compared, and the tolerance that they had.
    pub(super) size: f64,
    pub(super) tolerance: f64,
}

impl Gap {
    fn of(comparison: &Comparison, width: f64) -> Self {
        Self {
            width,
            size: comparison.size,
            tolerance: comparison.tolerance,
        }
    }
}

/// An order of convergence is read off a few errors, so it is known to about this much.
const ORDER_PRECISION: f64 = 0.01;

/// A claim, with its tolerance made fit for the number of times that it is judged.
pub(in crate::check) struct ClaimJudge<'a> {
    pub(super) claim: &'a Claim,
    pub(super) axis: &'a Axis,
    pub(in crate::check) everywhere: Standard,
    witness: Standard,
    /// Whether it can hold without a look at the pricer's numbers, and so needs a sample with one.
    pub(in crate::check) is_guarded: bool,
}

impl<'a> ClaimJudge<'a> {
    /// `comparisons` is the number that the whole property makes.
    pub(in crate::check) fn new(claim: &'a Claim, axis: &'a Axis, comparisons: usize) -> Self {
        let stated = claim.noise.map_or(0.0, |noise| noise.sigmas);
        let raised = bonferroni(stated, comparisons);
        Self {
            claim,
            axis,
            // Noise can help one sample over a strict bound, but not all of them.
            everywhere: Standard::everywhere(claim.stated, raised, stated),
            witness: Standard::witness(claim.stated, raised),
            is_guarded: matches!(&claim.test, Test::Holds(expr) if has_guard(expr)),
        }
    }

    /// What is wrong if no sample is a witness; `None` if the claim needs none.
    pub(super) fn without_witness(&self) -> Option<String> {
        let reason = match &self.claim.test {
            Test::Holds(_) | Test::Continuous { .. } | Test::Refuses { .. } => return None,
            Test::Somewhere(_) => "no sample makes it true by more than the tolerance",
            Test::Shape { .. } => "no sample moves that way by more than the tolerance",
            Test::Converges { .. } => "no sample has errors above the tolerance to show an order",
        };
        Some(reason.to_owned())
    }

    /// # Errors
    /// A value is missing, invalid or `none`. No finding covers that.
    pub(in crate::check) fn judge(&self, points: &[&Point]) -> Result<Judgement, EvalError> {
        match &self.claim.test {
            Test::Holds(expr) => self.holds(expr, points[0]),
            Test::Somewhere(expr) => {
                let (is_true, _) = points[0].judge(expr, self.witness)?;
                let witness = is_true && points[0].reaches_output(expr, self.witness, true);
                Ok(Judgement::Holds { witness })
            }
            Test::Shape {
                name,
                subject,
                shape,
            } => self.shape(name, subject, *shape, points),
            Test::Converges {
                subject,
                limit,
                least_order,
            } => self.converges(subject, limit.as_ref(), *least_order, points),
            Test::Continuous {
                name,
                along,
                subject,
            } => self.jump((name, along), subject, points),
            Test::Refuses { leg } => refuses(points[0], *leg),
        }
    }

    fn holds(&self, expr: &Expr, point: &Point) -> Result<Judgement, EvalError> {
        let mut is_swamped = false;
        Ok(match self.worst_breach(expr, point, &mut is_swamped)? {
            Some(breach) => Judgement::Breach(breach),
            None if is_swamped => Judgement::Swamped,
            None => Judgement::Holds {
                witness: !self.is_guarded || point.reaches_output(expr, self.everywhere, false),
            },
        })
    }

    /// A waiver must bound every part of an `and`, so a failure is measured by its worst part.
    fn worst_breach(
        &self,
        expr: &Expr,
        point: &Point,
        is_swamped: &mut bool,
    ) -> Result<Option<Breach>, EvalError> {
        let mut worst: Option<Breach> = None;
        for part in expr.conjuncts() {
            let breach = match point.judge(part, self.everywhere) {
                Ok((true, _)) => continue,
                Ok((false, Some(comparison))) if comparison.is_swamped => {
                    *is_swamped = true;
                    continue;
                }
                Ok((false, comparison)) => self.measure(part, comparison, point)?,
                // The failed part may be this one's guard, as in `exists(x) and x > 0`.
                Err(EvalError::Absent(_))
                    if worst.as_ref().is_some_and(|worst| worst.gap.is_none()) =>
                {
                    break;
                }
                Err(error) => return Err(error),
            };
            let size = |breach: &Breach| breach.gap.map_or(f64::INFINITY, |gap| gap.width);
            if worst
                .as_ref()
                .is_none_or(|worst| size(&breach) > size(worst))
            {
                worst = Some(breach);
            }
        }
        Ok(worst)
    }

    /// How a false `part` fails, whose last comparison was `last`.
    ///
    /// That may be a guard on inputs, whose gap says nothing of the pricer, or the mildest part of
    /// an inner `and`. So an `or` and an `if` are measured by the branch that matters.
    fn measure(
        &self,
        part: &Expr,
        last: Option<Comparison>,
        point: &Point,
    ) -> Result<Breach, EvalError> {
        let branch = match part {
            Node::Apply(Op::Or, options) => options.iter().rfind(|option| option.reads_output()),
            Node::Apply(Op::If, parts) => Some(&parts[if point.test(&parts[0])? { 1 } else { 2 }]),
            _ => None,
        };
        let inner = branch.map_or(Ok(None), |branch| {
            self.worst_breach(branch, point, &mut false)
        })?;
        Ok(inner
            .or(last.as_ref().map(breach_of))
            .unwrap_or_else(|| Breach {
                message: "it is false".to_owned(),
                gap: None,
            }))
    }

    /// The comparison that `shape` makes, and whether it is a witness.
    pub(super) fn compare_shape(
        &self,
        subject: &Expr,
        shape: Shape,
        points: &[&Point],
    ) -> Result<(Comparison, bool), EvalError> {
        let (xs, ys) = (self.positions(points), self.values(subject, points)?);
        // The claim is `lower <= upper`.
        let (lower, upper) = match shape {
            Shape::Increasing => (ys[0], ys[1]),
            Shape::Decreasing => (ys[1], ys[0]),
            Shape::Convex => (ys[1], chord(&xs, &ys)),
            Shape::Concave => (chord(&xs, &ys), ys[1]),
        };
        let comparison = self.everywhere.compare(lower, Relation::AtMost, upper);
        Ok((
            comparison,
            self.witness.compare(lower, Relation::Less, upper).holds,
        ))
    }

    fn shape(
        &self,
        name: &str,
        subject: &Expr,
        shape: Shape,
        points: &[&Point],
    ) -> Result<Judgement, EvalError> {
        let (comparison, witness) = self.compare_shape(subject, shape, points)?;
        if comparison.holds {
            return Ok(Judgement::Holds { witness });
        } else if comparison.is_swamped {
            return Ok(Judgement::Swamped);
        }
        let (gap, allowed) = (
            significant(comparison.gap, 3),
            significant(comparison.tolerance, 3),
        );
        let wrong_way = match shape {
            Shape::Increasing => format!("falls by {gap}"),
            Shape::Decreasing => format!("rises by {gap}"),
            Shape::Convex => format!("lies {gap} above its chord"),
            Shape::Concave => format!("lies {gap} below its chord"),
        };
        Ok(Judgement::Breach(Breach {
            message: format!("{name} {wrong_way}, where {allowed} is allowed"),
            gap: Some(Gap::of(&comparison, comparison.gap)),
        }))
    }

    /// Only bisection yields a sample of two points, and it leaves no room between them.
    fn jump(
        &self,
        (name, along): (&str, &str),
        subject: &Expr,
        points: &[&Point],
    ) -> Result<Judgement, EvalError> {
        let (xs, ys) = (self.positions(points), self.values(subject, points)?);
        let (&[before, after], &[left, right]) = (&xs[..], &ys[..]) else {
            return Ok(Judgement::Holds { witness: true });
        };
        let comparison = self.everywhere.compare(left, Relation::Near, right);
        if comparison.holds || comparison.is_swamped {
            return Ok(Judgement::Holds { witness: true });
        }
        let rounder = (1..17).map(|digits| rounded(before, digits));
        let mut places = std::iter::once(0.0).chain(rounder);
        let place = places.find(|place| (place - before).abs() <= 4.0 * (after - before));
        Ok(Judgement::Breach(Breach {
            message: format!(
                "{name} jumps at {along} = {}, from {} to {}: it is off by {}, where {} is allowed",
                number_text(place.unwrap_or(before)),
                significant(left.value, 9),
                significant(right.value, 9),
                significant(comparison.gap, 3),
                significant(comparison.tolerance, 3),
            ),
            gap: Some(Gap::of(&comparison, comparison.gap)),
        }))
    }

    fn converges(
        &self,
        subject: &Expr,
        limit: Option<&Expr>,
        least_order: f64,
        points: &[&Point],
    ) -> Result<Judgement, EvalError> {
        let (steps, values) = (self.positions(points), self.values(subject, points)?);
        let references = match limit {
            Some(limit) => self.values(limit, points)?,
            None => values[1..].to_vec(),
        };
        let errors: Vec<Comparison> = std::iter::zip(values, references)
            .map(|(value, reference)| self.everywhere.compare(value, Relation::Near, reference))
            .collect();
        // Past the last error above the tolerance there is only rounding or noise to measure.
        let Some(measurable) = errors
            .iter()
            .rposition(|error| !error.holds && !error.is_swamped)
        else {
            return Ok(Judgement::Holds { witness: false });
        };
        let last = measurable.max(1);
        let refinement = libm::log(steps[last] / steps[0]).abs();
        let order = libm::log(errors[0].gap / errors[last].gap) / refinement;
        if order >= least_order || measurable == 0 {
            return Ok(Judgement::Holds {
                witness: order >= least_order,
            });
        }
        let sizes: Vec<String> = errors
            .iter()
            .map(|error| significant(error.gap, 3))
            .collect();
        Ok(Judgement::Breach(Breach {
            message: format!(
                "the errors {} fall at order {}",
                sizes.join(", "),
                significant(order, 3)
            ),
            gap: Some(Gap {
                width: least_order - order,
                size: 0.0,
                tolerance: ORDER_PRECISION,
            }),
        }))
    }

    pub(super) fn values(&self, expr: &Expr, points: &[&Point]) -> Result<Vec<Noisy>, EvalError> {
        let noisy = self.claim.noise.is_some();
        points
            .iter()
            .map(|point| point.read(expr, noisy)?.number())
            .collect()
    }

    /// Where the points lie along the axis.
    pub(super) fn positions(&self, points: &[&Point]) -> Vec<f64> {
        match self.axis {
            Axis::Along { variable, .. } => points
                .iter()
                .filter_map(|point| point.values[*variable].position())
                .collect(),
            Axis::Steps { values } => values.clone(),
            Axis::None => Vec::new(),
        }
    }
}

fn refuses(point: &Point, leg: usize) -> Result<Judgement, EvalError> {
    match point.failure(leg) {
        Some(error) if is_refusal(error) => Ok(Judgement::Holds { witness: true }),
        Some(error) => Err(error.clone()),
        None => Ok(Judgement::Breach(Breach {
            message: match point.is_sound(leg) {
                true => "the pricer answers, where it must refuse".to_owned(),
                false => "the pricer answers NaN or infinity, where it must refuse".to_owned(),
            },
            gap: None,
        })),
    }
}

/// Whether `expr` has a branch, and uses an output for more than to ask if it exists.
fn has_guard(expr: &Expr) -> bool {
    let (mut branches, mut only_tested) = (false, 0);
    expr.visit(&mut |node| match node {
        Node::Apply(Op::Or | Op::If | Op::Not, _) => branches = true,
        Node::Apply(Op::Exists, _) => only_tested += outputs_of(node).count(),
        _ => {}
    });
    branches && outputs_of(expr).count() > only_tested
}

/// How many comparisons judging `claim` on one sample makes.
pub(in crate::check) fn comparisons(claim: &Claim) -> usize {
    let mut count = 0;
    for expr in claim.test.expressions() {
        expr.visit(&mut |node| {
            count += usize::from(matches!(node, Node::Apply(Op::Compare(_), _)))
        });
    }
    count.max(1)
}

/// The straight line between the outer points, at the middle one.
fn chord(xs: &[f64], ys: &[Noisy]) -> Noisy {
    let share = (xs[1] - xs[0]) / (xs[2] - xs[0]);
    Noisy {
        value: ys[0].value + share * (ys[2].value - ys[0].value),
        error: (1.0 - share) * ys[0].error + share * ys[2].error,
        step_error: (1.0 - share) * ys[0].step_error + share * ys[2].step_error,
        size: (1.0 - share) * ys[0].size + share * ys[2].size,
    }
}

fn breach_of(comparison: &Comparison) -> Breach {
    let (message, gap) = comparison.failure();
    let gap = gap.map(|width| Gap::of(comparison, width));
    Breach { message, gap }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn many_comparisons_need_more_sigmas() {
        approx::assert_abs_diff_eq!(bonferroni(3.0, 1), 3.0, epsilon = 1e-12);
        // The upper tail beyond 4.197408 is a hundredth of that beyond 3.
        approx::assert_abs_diff_eq!(bonferroni(3.0, 100), 4.1974, epsilon = 1e-3);
        assert_eq!(bonferroni(0.0, 100), 0.0);
    }
}
