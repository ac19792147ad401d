//! How near a sample comes to failing each comparison of its claims.

use crate::check::execute::Point;
use crate::check::property::claim::ClaimJudge;
use crate::spec::expr::{Comparison, Node, Op, Relation, Standard};
use crate::spec::{Expr, Test};

/// A gap below this share of the values compared is rounding, which leads nowhere.
const ROUNDING: f64 = 1e-13;

/// The room that a comparison has left; negative if it fails.
#[derive(Clone, Copy)]
pub(super) struct Margin {
    pub(super) room: f64,
    /// Whether a bound is just met, as a worthless option meets 0. No descent gains from there.
    pub(super) is_tight: bool,
}

/// Two margins for each comparison: in its own units, and as a share of the values compared.
///
/// Each is searched by itself, so a comparison of small values cannot mask one of large values.
pub(super) fn margins(judges: &[ClaimJudge], points: &[&Point]) -> Vec<Option<Margin>> {
    let mut found = Vec::new();
    for judge in judges {
        match &judge.claim.test {
            Test::Holds(expr) => {
                for part in expr.conjuncts() {
                    let decisive = decisive(part, points[0], judge.everywhere);
                    found.extend(decisive.map_or([None; 2], |(it, room)| scaled(&it, room, 1.0)));
                }
            }
            // Divided by the points' spacing, or the nearest points would always seem the closest.
            Test::Shape { subject, shape, .. } => {
                let compared = judge.compare_shape(subject, *shape, points).ok();
                let xs = judge.positions(points);
                let spacing: f64 = xs.windows(2).map(|pair| pair[1] - pair[0]).product();
                found.extend(compared.map_or([None; 2], |(it, _)| {
                    scaled(&it, it.tolerance - it.gap, spacing)
                }));
            }
            _ => {}
        }
    }
    found
}

fn scaled(comparison: &Comparison, room: f64, spacing: f64) -> [Option<Margin>; 2] {
    let Comparison {
        gap,
        size,
        tolerance,
        ..
    } = *comparison;
    let margin = |room: f64, is_tight| room.is_finite().then_some(Margin { room, is_tight });
    match comparison.relation {
        Relation::Equal | Relation::Unequal => [None; 2],
        // A gap that the step of a derivative explains would lead to the step's worst case.
        _ if comparison.is_swamped || gap.abs() < comparison.step_error => [None; 2],
        Relation::Near if gap <= ROUNDING * size => [None; 2],
        // An error is followed through its orders of magnitude.
        Relation::Near => [
            margin(libm::log(tolerance / gap).abs().copysign(room), false),
            None,
        ],
        _ => {
            let is_tight = room >= 0.0 && (-tolerance..=ROUNDING * size).contains(&gap);
            [room, room / size].map(|room| margin(room / spacing, is_tight))
        }
    }
}

/// The comparison of outputs on which `claim` turns, and the room that it leaves the claim.
fn decisive(claim: &Expr, point: &Point, standard: Standard) -> Option<(Comparison, f64)> {
    let of = |part: &Expr| decisive(part, point, standard);
    let by_room = |a: &(_, f64), b: &(_, f64)| a.1.total_cmp(&b.1);
    match claim {
        _ if !claim.reads_output() => None,
        Node::Apply(Op::And, parts) => parts.iter().filter_map(of).min_by(by_room),
        Node::Apply(Op::Or, parts) => {
            let mut rooms = Vec::new();
            for part in parts.iter() {
                match of(part) {
                    Some(found) => rooms.push(found),
                    None if point.test(part) == Ok(false) => {}
                    None => return None,
                }
            }
            rooms.into_iter().max_by(by_room)
        }
        Node::Apply(Op::If, parts) => of(&parts[if point.test(&parts[0]).ok()? { 1 } else { 2 }]),
        _ => {
            let (holds, comparison) = point.judge(claim, standard).ok()?;
            let comparison = comparison?;
            let edge = match comparison.relation {
                Relation::Less | Relation::Greater => -comparison.tolerance,
                _ => comparison.tolerance,
            };
            let room = (edge - comparison.gap).abs();
            Some((comparison, if holds { room } else { -room }))
        }
    }
}
