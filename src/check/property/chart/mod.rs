//! Draws one claim of a property from samples that were priced anyway.
//!
//! Where one input varies, the picture is the curve itself. Where several do, no curve exists, so
//! each sample is a dot that must lie on one side of a line: its slope, margin or share of tolerance.

mod comparison;
mod shape;
mod sketch;

use super::claim::{ClaimJudge, Judgement};
use super::sample::Sample;
use super::tally::Tally;
use crate::check::execute::Point;
use crate::run::Chart;
use crate::spec::{Axis, Group, Property, Test};
use sketch::{Mark, Sketch};

/// How many samples of each group are kept to draw.
const MOST_SEEDED: usize = 80;
const MOST_CORNERS: usize = 16;
const MOST_FAILING: usize = 32;

pub(super) struct ChartBuilder<'a> {
    property: &'a Property,
    /// By group: the points of its seeded, corner and failing samples.
    kept: Vec<[Vec<Vec<Point<'a>>>; 3]>,
}

impl<'a> ChartBuilder<'a> {
    pub(super) fn new(property: &'a Property) -> Self {
        let kept = vec![Default::default(); property.groups.len()];
        Self { property, kept }
    }

    pub(super) fn add(
        &mut self,
        group: &Group,
        sample: &Sample,
        points: &[&Point<'a>],
        failing: bool,
    ) {
        let mut groups = self.property.groups.iter().zip(&mut self.kept);
        let Some((_, [seeded, corners, failures])) = groups.find(|(g, _)| std::ptr::eq(*g, group))
        else {
            return;
        };
        // Corners come first, and must leave room for the inside of the domain.
        let (kept, most) = match (failing, sample.is_fixed) {
            (true, true) => (failures, MOST_FAILING / 4),
            (true, false) => (failures, MOST_FAILING),
            (false, true) => (corners, MOST_CORNERS),
            (false, false) => (seeded, MOST_SEEDED),
        };
        if kept.len() < most {
            kept.push(points.iter().map(|point| (*point).clone()).collect());
        }
    }

    /// The chart of the first claim that fails, or else of the first that has numbers to show.
    pub(super) fn finish(self, tallies: &[&Tally]) -> Option<Chart> {
        let mut sketches = Vec::new();
        for ((group, kept), tally) in self.property.groups.iter().zip(&self.kept).zip(tallies) {
            for (judge, stats) in tally.judges.iter().zip(&tally.claim_stats) {
                let holds = stats.breaches == 0;
                let vague = comparison::is_vague(&self.property.section.program, &judge.claim.test);
                sketches.push(((holds, vague), group, kept, judge));
            }
        }
        sketches.sort_by_key(|(rank, ..)| *rank);
        sketches.into_iter().find_map(|(_, group, kept, judge)| {
            let marks: Vec<Mark> = kept
                .iter()
                .flatten()
                .map(|points| mark(judge, points))
                .collect();
            let chart = draw(Sketch::new(self.property, &marks), &group.axis, judge)?;
            Some(match self.property.claims().nth(1) {
                None => chart,
                Some(_) => Chart {
                    claim: judge.claim.text.clone(),
                    ..chart
                },
            })
        })
    }
}

fn mark<'a>(judge: &ClaimJudge, points: &'a [Point<'a>]) -> Mark<'a> {
    let judgement = judge.judge(&points.iter().collect::<Vec<_>>());
    let failing = matches!(judgement, Ok(Judgement::Breach(_)));
    Mark { points, failing }
}

fn draw(sketch: Sketch, axis: &Axis, judge: &ClaimJudge) -> Option<Chart> {
    match (&judge.claim.test, axis) {
        (
            Test::Shape {
                name,
                subject,
                shape,
            },
            Axis::Along { variable, .. },
        ) => shape::along(sketch, *variable, (name, subject), *shape),
        (
            Test::Converges {
                subject,
                limit,
                least_order,
            },
            Axis::Steps { values },
        ) => shape::convergence(sketch, values, (subject, limit.as_ref()), *least_order),
        (Test::Holds(expr) | Test::Somewhere(expr), _) => comparison::of(sketch, expr, judge),
        _ => None,
    }
}
