//! Judges one claim at one row, or on the columns of a group.

use crate::check::book_stats::{Patterns, RowStats};
use crate::check::cell::{self, WEAK_SHARE};
use crate::check::execute::Point;
use crate::check::findings;
use crate::check::job::Job;
use crate::check::property::{Breach, ClaimJudge, Judgement, comparisons};
use crate::run::{Check, Verdict};
use crate::spec::expr::{Comparison, EmptyLists, EvalError, Node, Op, Relation, Sides};
use crate::spec::{Axis, Claim, Cover, Expr, Finding, Test};
use crate::value::printed::Unit;
use crate::value::text::significant;

/// Of one batch's failing rows, so many of each claim get their outputs and commands.
const DETAILED_ROWS: usize = 20;

pub(in crate::check) struct RowClaim<'a> {
    judge: ClaimJudge<'a>,
    claim: &'a Claim,
    expr: &'a Expr,
}

/// The comparison that settles a claim at one row.
struct Deciding<'a> {
    part: &'a Expr,
    sides: &'a [Expr],
    is_true: bool,
    found: Comparison,
}

impl<'a> RowClaim<'a> {
    /// `claim`, which is judged so many `times` in its book.
    pub(in crate::check) fn new(claim: &'a Claim, times: usize) -> Option<Self> {
        let Test::Holds(expr) = &claim.test else {
            return None;
        };
        let judge = ClaimJudge::new(claim, &Axis::None, times * comparisons(claim));
        Some(Self { judge, claim, expr })
    }

    /// Gives `check` its numbers and verdict.
    ///
    /// # Errors
    /// A value is missing or invalid, which no finding covers.
    pub(in crate::check) fn judge(
        &self,
        check: &mut Check,
        (job, point): (&Job, &Point),
        cover: Option<(&Cover, &Finding)>,
        (stats, patterns): (&mut RowStats, &mut Patterns),
    ) -> Result<(), EvalError> {
        check.expected = Some(self.claim.text.as_str().into());
        let pattern = cover.map(|(cover, _)| (cover.pattern, cover.finding));
        let when = cover.and_then(|(cover, _)| cover.when.as_ref());
        let deciding = self.deciding(point);
        let judged = self.judged(point, when, deciding.as_ref());
        let (judgement, is_inside) = judged.inspect_err(|_| patterns.needed.extend(pattern))?;
        stats.judged += 1;
        stats.outside += usize::from(is_inside != Some(true));
        stats.is_tested = stats.is_tested
            || is_inside != Some(true)
                && match judgement {
                    Judgement::Holds { witness } => witness && self.meets_entries(point),
                    _ => true,
                };
        let difference = deciding.and_then(|deciding| deciding.measure(check, point));
        patterns.met.extend(pattern);
        let (breach, finding) = match (judgement, cover) {
            (Judgement::Breach(breach), cover) => (breach, cover.map(|(_, finding)| finding)),
            (Judgement::Swamped, _) => {
                patterns.needed.extend(pattern);
                cell::conclude_swamped(check, "");
                return Ok(());
            }
            (_, Some((cover, finding))) if cover.is_exact => {
                patterns.needed.extend(pattern);
                findings::conclude_stale(check, finding);
                return Ok(());
            }
            _ => return Ok(()),
        };
        patterns.needed.extend(pattern);
        let Breach { message, gap, .. } = breach;
        let message = difference.unwrap_or(message);
        let Some(finding) = finding else {
            check.conclude(Verdict::Fail, message);
            return Ok(());
        };
        let (name, gap) = (&finding.name, gap.map(|gap| gap.width));
        let outside =
            (is_inside == Some(false)).then(|| format!("outside the {} `{name}`", finding.kind));
        let beyond = || findings::beyond_terms(finding, gap, Unit::ONE, job.options.as_of);
        let detail = match outside.or_else(beyond) {
            Some(reason) => check.conclude(Verdict::Fail, format!("{reason}: {message}")),
            None => check.conclude(finding.kind.into(), message),
        };
        detail.finding = Some(name.clone());
        Ok(())
    }

    /// Whether each list that it compares has an entry here that gets past any guard.
    fn meets_entries(&self, point: &Point) -> bool {
        let mut lists = EmptyLists::new([self.expr]);
        lists.add(|operand| point.read(operand, false));
        lists.problem("").is_none()
    }

    /// The judgement, and whether the point lies inside the limitation, if there is one.
    fn judged(
        &self,
        point: &Point,
        when: Option<&Expr>,
        deciding: Option<&Deciding>,
    ) -> Result<(Judgement, Option<bool>), EvalError> {
        // A guard may pass over an output.
        point.audit_outputs_of(self.expr)?;
        if let Some(noise) = self.claim.noise {
            for (name, value, error) in point.errors([self.expr])? {
                let limit = noise.max_se.unwrap_or(WEAK_SHARE * value.magnitude());
                if error.magnitude() > limit {
                    let [error, limit] = [error.magnitude(), limit].map(|it| significant(it, 3));
                    return Err(EvalError::Invalid(format!(
                        "the standard error of `{name}` is {error}, above the limit of {limit}; \
                         use more paths, or state a `max_se` that suits the value"
                    )));
                }
            }
        }
        let is_inside = when.map(|when| point.test(when)).transpose()?;
        // Most claims are one comparison, which need not be made again.
        let is_whole = |it: &Deciding| it.is_true && std::ptr::eq(it.part, self.expr);
        let judgement = match deciding.is_some_and(is_whole) && !self.judge.is_guarded {
            true => Judgement::Holds { witness: true },
            false => self.judge.judge(&[point])?,
        };
        Ok((judgement, is_inside))
    }

    /// `None` unless the claim is settled by a comparison of numbers that reads an output.
    fn deciding(&self, point: &Point) -> Option<Deciding<'a>> {
        let mut deciding = self.expr;
        while let Node::Apply(op @ (Op::And | Op::Or), parts) = deciding {
            let decides = |part: &&Expr| {
                let truth = point.judge(part, self.judge.everywhere);
                truth.is_ok_and(|(is_true, _)| is_true == (*op == Op::Or))
            };
            let last = || parts.iter().rfind(|part| part.reads_output());
            deciding = parts.iter().find(decides).or_else(last)?;
        }
        let Node::Apply(Op::Compare(_), sides) = deciding else {
            return None;
        };
        let (is_true, found) = point.judge(deciding, self.judge.everywhere).ok()?;
        let found = found.filter(|it| it.sides == Sides::Numbers && deciding.reads_output())?;
        Some(Deciding {
            part: deciding,
            sides,
            is_true,
            found,
        })
    }
}

impl Deciding<'_> {
    /// Records its two sides.
    ///
    /// Those of `abs(a - b) <= limit` are `a` and `b`, and then it says how they differ.
    fn measure(&self, check: &mut Check, point: &Point) -> Option<String> {
        let (found, relation) = (&self.found, self.found.relation);
        let number = |expr| Some(point.read(expr, false).ok()?.number().ok()?.value);
        let terms = terms_of_distance(relation, &self.sides[0]);
        let terms = terms.and_then(|[a, b]| number(a).zip(number(b)));
        let (actual, target, tolerance) = match (terms, relation) {
            (Some((a, b)), _) => (a, b, Some(found.right + found.tolerance)),
            (None, Relation::Near) => (found.left, found.right, Some(found.tolerance)),
            (None, _) => (found.left, found.right, None),
        };
        (check.actual, check.target) = (Some(actual.into()), Some(target));
        check.tolerance = tolerance;
        let is_lenient = matches!(
            relation,
            Relation::Near | Relation::AtMost | Relation::AtLeast
        );
        let (allowed, size) = (
            tolerance.unwrap_or(found.tolerance),
            actual.abs().max(target.abs()),
        );
        let is_sized = if terms.is_some() { size } else { found.size };
        check.weak =
            is_lenient && (target != 0.0 || is_sized > size) && cell::is_weak(allowed, is_sized);
        (terms.is_some() && !found.holds).then(|| {
            format!(
                "{} against {} is off by {}, where {} is allowed",
                significant(actual, 12),
                significant(target, 12),
                significant(found.left, 6),
                significant(allowed, 3)
            )
        })
    }
}

/// What a row's check holds as `actual` and `target`, if the claim is one comparison.
pub(crate) fn compared(claim: &Expr) -> Option<[&Expr; 2]> {
    let Node::Apply(Op::Compare(relation), sides) = claim else {
        return None;
    };
    terms_of_distance(*relation, &sides[0]).or(Some([&sides[0], sides.get(1)?]))
}

/// `a` and `b`, if `side` is the `abs(a - b)` of an upper bound.
fn terms_of_distance(relation: Relation, side: &Expr) -> Option<[&Expr; 2]> {
    fn operands<'e>(expr: &'e Expr, name: &str) -> Option<&'e [Expr]> {
        match expr {
            Node::Apply(Op::Function(function), operands) if function.name == name => {
                Some(operands)
            }
            _ => None,
        }
    }
    let [a, b] = operands(operands(side, "abs")?.first()?, "-")? else {
        return None;
    };
    matches!(relation, Relation::AtMost | Relation::Less).then_some([a, b])
}

/// Of `failures`, each a subject, a gap and a position, those whose gaps are their claims' largest.
pub(in crate::check) fn keep_details_of_the_worst(
    mut failures: Vec<(u32, f64, usize)>,
) -> impl Iterator<Item = usize> {
    failures.sort_by(|a, b| a.0.cmp(&b.0).then(b.1.total_cmp(&a.1)));
    let claims = failures.chunk_by(|a, b| a.0 == b.0);
    let worst = claims.flat_map(|rows| rows.iter().take(DETAILED_ROWS));
    Vec::from_iter(worst.map(|(.., position)| *position)).into_iter()
}
