//! Adds a counterexample to a check: the inputs that failed, the outputs, and commands to repeat.

use super::claim::ClaimJudge;
use super::runner::PropertyRunner;
use crate::check::execute::Point;
use crate::check::repeat;
use crate::run::{self, Check, LabelledInputs};
use crate::spec::Test;

/// A sweep has too many outputs and prices to show them all.
const MOST_OUTPUTS_SHOWN: usize = 12;
const MOST_VARIANTS_SHOWN: usize = 6;

/// Shows what the claim of `judge` read at `points`, or else the price that went wrong there.
pub(super) fn show(
    check: &mut Check,
    runner: &PropertyRunner,
    points: &[Point],
    judge: Option<&ClaimJudge>,
) {
    let program = &runner.job.section.program;
    let all =
        || (runner.demand.iter().map(|(leg, _)| leg)).filter(|leg| !program.legs[*leg].is_bumped);
    let faulty = points.iter().find_map(|point| {
        let mut legs = all().filter(|&leg| point.inputs(leg).is_some() && !point.is_sound(leg));
        Some((point, legs.next()?))
    });
    let point = faulty.map_or(&points[0], |(point, _)| point);
    let mut read: Vec<usize> = match judge.map(|judge| (&judge.claim.test, judge.everywhere)) {
        Some((Test::Holds(claim), standard)) => {
            let is_false = |part: &&_| !matches!(point.judge(part, standard), Ok((true, _)));
            repeat::decisive_legs(claim.conjuncts().into_iter().filter(is_false), point)
        }
        Some((Test::Refuses { .. }, _)) | None => all().collect(),
        Some((test, _)) => repeat::decisive_legs(test.expressions(), point),
    };
    read.retain(|leg| !program.legs[*leg].is_bumped);
    let label = |leg: usize| program.legs[leg].label.trim_end_matches(['.', ':']);
    let base = read
        .iter()
        .copied()
        .find(|&leg| program.legs[leg].variant.is_none());
    let first = faulty
        .map(|(_, leg)| leg)
        .or(base)
        .or(read.first().copied());
    check.inputs = first.and_then(|leg| point.inputs(leg)).cloned();
    let differences = |&leg: &usize| {
        let (mut inputs, shown) = (
            point.inputs(leg)?.shown().into_owned(),
            check.inputs.as_ref()?,
        );
        let own = point.inputs(leg)?;
        inputs.retain(|name| own.get(name) != shown.get(name));
        let of = label(leg).to_owned();
        (!inputs.is_empty()).then_some(LabelledInputs { of, inputs })
    };
    let compared = read
        .iter()
        .filter(|_| faulty.is_none())
        .filter_map(differences);
    let compared = compared.take(MOST_VARIANTS_SHOWN).collect();

    let sample = |point: &Point| {
        let mut outputs: Vec<_> = point.outputs().collect();
        outputs.sort_by_key(|(leg, ..)| (Some(*leg) != first, !read.contains(leg)));
        let shown = outputs.into_iter().take(MOST_OUTPUTS_SHOWN);
        let labelled = |(leg, name, value): (usize, &str, &crate::value::Value)| {
            (format!("{}{name}", program.legs[leg].label), value.clone())
        };
        run::Sample {
            at: point.at(),
            outputs: shown.map(labelled).collect(),
        }
    };
    let detail = check.detail.get_or_insert_default();
    detail.inputs_of = first.map(label).unwrap_or_default().to_owned();
    detail.compared = compared;
    // A breach is shown before the sample that could not be judged.
    detail.counterexample.splice(..0, points.iter().map(sample));
    let points: Vec<&Point> = points.iter().collect();
    (detail.repeat).splice(..0, repeat::commands(runner.job, &points, &read));
}
