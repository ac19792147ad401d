//! Puts a decision into words, with a shrunk counterexample and the commands that repeat it.

use std::collections::HashMap;

use super::PropertyRunner;
use super::claim::{Breach, Judgement};
use super::shrink::shrink;
use super::tally::{Assessment, Counterexample, Tally};
use super::verdict::{self, Decision, Reason};
use crate::check::execute::Point;
use crate::check::{findings, repeat};
use crate::pricer::Fault;
use crate::run::{self, Check, Verdict};
use crate::spec::expr::EvalError;
use crate::spec::{Claim, Finding};
use crate::value::text::counted;

/// A sweep has too many outputs to show them all.
const MOST_OUTPUTS_SHOWN: usize = 12;

pub(super) fn conclude<'a>(
    check: &mut Check,
    decision: Decision,
    finding: Option<&Finding>,
    (runners, tallies): (&[PropertyRunner<'a>], &[Tally<'a>]),
    faults: &mut Vec<Fault>,
) {
    let Decision {
        verdict,
        reason,
        not_covered,
    } = decision;
    let job = runners[0].job;
    let worth_shrinking = verdict == Verdict::Fail && job.options.shrink;
    let mut span = job.section.span;
    match reason {
        Reason::Nothing => return,
        Reason::StaleFinding => finding
            .into_iter()
            .for_each(|it| findings::conclude_stale(check, it)),
        Reason::Other(problem, remedy) => {
            check.conclude(verdict, problem).help = Some(remedy.to_owned())
        }
        Reason::NoWitness { tally, claim } => {
            let judge = &tallies[tally].judges[claim];
            span = judge.claim.span;
            check.conclude(verdict, judge.without_witness().unwrap_or_default());
        }
        Reason::Unjudged { tally: index } => {
            let (runner, tally) = (&runners[index], &tallies[index]);
            let Some(mut example) = tally.error.clone() else {
                return;
            };
            if worth_shrinking {
                example = shrunk(
                    runner,
                    tally,
                    example,
                    faults,
                    |assessment| match assessment {
                        Assessment::Unjudged(
                            error @ (EvalError::Invalid(_) | EvalError::Absent(_)),
                        ) => Some(error),
                        _ => None,
                    },
                );
            }
            check.conclude(verdict, example.what.message());
            show(check, runner, &example.points, None);
            if let Some(Reason::Breach { tally, claim, .. }) =
                verdict::uncovered_breach(tallies, finding, job.options.as_of)
                && let Some(example) = tallies[tally].claim_stats[claim].first_breach(false)
            {
                let claim = tallies[tally].judges[claim].claim;
                span = claim.span;
                check.conclude(verdict, both(check.message(), &example.what, tallies));
                show(check, &runners[tally], &example.points, Some(claim));
            }
        }
        Reason::Breach {
            tally: index,
            claim,
            inside,
        } => {
            let (runner, tally) = (&runners[index], &tallies[index]);
            let Some(mut example) = tally.claim_stats[claim].first_breach(inside).cloned() else {
                return;
            };
            if worth_shrinking {
                example = shrunk(runner, tally, example, faults, |assessment| {
                    breach_of(claim, assessment)
                });
            }
            let claim = tally.judges[claim].claim;
            span = claim.span;
            check.conclude(verdict, example.what.message);
            show(check, runner, &example.points, Some(claim));
        }
    }
    let detail = check.detail.get_or_insert_default();
    detail.finding = finding.map(|finding| finding.name.clone());
    detail.place = verdict.is_red().then(|| job.spec.source.place(span));
    if let Some(reason) = not_covered {
        detail.message = format!("{reason}: {}", detail.message);
    }
}

/// Says that some samples could not be judged, for `reason`, and that others breach a claim.
fn both(reason: &str, breach: &Breach, tallies: &[Tally]) -> String {
    let total = |count: fn(&Tally) -> usize| tallies.iter().map(count).sum::<usize>();
    let unjudged = [
        (total(|tally| tally.unanswered), "unanswered"),
        (total(|tally| tally.invalid), "invalid"),
    ];
    let unjudged = unjudged.iter().filter(|(count, _)| *count > 0);
    let unjudged: Vec<String> = unjudged.map(|(n, word)| format!("{n} {word}")).collect();
    format!(
        "{} of {} failing: {}; {}: {reason}",
        total(|tally| tally.breached),
        counted(total(|it| it.judged + it.unanswered + it.invalid), "sample"),
        breach.message,
        unjudged.join(" and "),
    )
}

/// The breach of one claim outside any limitation.
fn breach_of(claim: usize, assessment: Assessment) -> Option<Breach> {
    let Assessment::Judged {
        inside: false,
        mut judgements,
    } = assessment
    else {
        return None;
    };
    match judgements.swap_remove(claim) {
        Judgement::Breach(breach) => Some(breach),
        Judgement::Holds { .. } => None,
    }
}

/// The roundest sample found in which `fault_in` still sees what is wrong with `first`.
fn shrunk<'a, T: Clone>(
    runner: &PropertyRunner<'a>,
    tally: &Tally<'a>,
    first: Counterexample<'a, T>,
    faults: &mut Vec<Fault>,
    fault_in: impl Fn(Assessment) -> Option<T>,
) -> Counterexample<'a, T> {
    let Some(draw) = first.sample.draw.clone() else {
        return first;
    };
    let key =
        |points: &[Vec<_>]| -> Vec<String> { points.iter().map(|at| runner.key(at)).collect() };
    // Many draws round to the same points, and each is priced once.
    let mut tried = HashMap::from([(key(&first.sample.points), Some(first.clone()))]);
    let mut best = first;
    shrink(draw, &mut |draw| {
        let Some(sample) = runner
            .sampler
            .sample(draw.clone())
            .filter(|_| faults.is_empty())
        else {
            return false;
        };
        let found = tried.entry(key(&sample.points)).or_insert_with(|| {
            let (points, _) = runner.price(std::slice::from_ref(&sample), faults);
            let points: Vec<&Point> = points.iter().collect();
            fault_in(tally.assess(&points)).map(|what| Counterexample::new(what, &sample, &points))
        });
        found
            .as_ref()
            .inspect(|found| best = Counterexample::clone(found))
            .is_some()
    });
    best
}

/// Adds the counterexample's points and commands: those of `claim`, or of all that was priced.
fn show(check: &mut Check, runner: &PropertyRunner, points: &[Point], claim: Option<&Claim>) {
    let legs = match claim {
        Some(claim) => repeat::legs_of(claim.test.expressions()),
        None => runner.demand.iter().map(|(leg, _)| leg).collect(),
    };
    let points: Vec<&Point> = points.iter().collect();
    check.inputs = legs
        .iter()
        .min()
        .and_then(|&leg| points[0].inputs(leg))
        .cloned();
    let label = |leg: usize| &runner.job.section.program.legs[leg].label;
    let sample = |point: &&Point| run::Sample {
        at: point.at(),
        outputs: point
            .outputs()
            .take(MOST_OUTPUTS_SHOWN)
            .map(|(leg, name, value)| (format!("{}{name}", label(leg)), value.clone()))
            .collect(),
    };
    let detail = check.detail.get_or_insert_default();
    // A breach is shown before the sample that could not be judged.
    detail.counterexample.splice(..0, points.iter().map(sample));
    (detail.repeat).splice(..0, repeat::commands(runner.job, &points, &legs));
}
