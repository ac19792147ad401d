//! Puts a decision into words, with a shrunk counterexample, its extent, and whether it recurs.

use std::collections::HashMap;

use super::claim::{Breach, Judgement};
use super::runner::PropertyRunner;
use super::sample::Sample;
use super::search::{self, Trials};
use super::show::show;
use super::shrink::shrink;
use super::tally::{Assessment, Counterexample, Fate, Tally, is_alike};
use super::verdict::{self, Decision, Reason};
use crate::check::findings;
use crate::check::job::Job;
use crate::check::reprice::Fresh;
use crate::pricer::Fault;
use crate::run::{Check, Explanation, OtherFailure, Verdict};
use crate::spec::Finding;
use crate::spec::expr::EvalError;
use crate::value::text::counted;

/// How many failures are named beside the first.
const MOST_OTHERS: usize = 4;

/// Picks out one kind of failure from what a sample shows.
type Finder<'f, T> = &'f dyn Fn(Assessment) -> Option<T>;

pub(super) fn conclude(
    check: &mut Check,
    decision: Decision,
    finding: Option<&Finding>,
    groups: &[Trials],
    faults: &mut Vec<Fault>,
) {
    let Decision {
        verdict,
        reason,
        not_covered,
    } = decision;
    let tallies: Vec<&Tally> = groups.iter().map(|trials| &trials.tally).collect();
    let (job, has_searched) = (groups[0].runner.job, groups[0].runner.search > 0);
    let mut explainer = Explainer {
        // Each trial near a crash would cost a new process.
        may_price: (groups.iter()).all(|it| it.runner.crashes.borrow().is_empty())
            && job.options.shrink
            && (verdict == Verdict::Fail || verdict.is_red() && has_searched),
        has_searched,
        faults,
        shown: Vec::new(),
        explanation: None,
    };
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
        Reason::Waived { tally } => {
            if let Some(example) = &tallies[tally].waived {
                check.conclude(verdict, example.what.message());
                show(check, groups[tally].runner, &example.points, None);
            }
        }
        Reason::Unjudged { tally } => {
            let (trials, first) = (&groups[tally], &tallies[tally].errors[0]);
            let find = explainer.error_like(&first.what);
            let example = explainer.shrunk(trials, first, &find);
            explainer.examine(trials, &example.sample, &find, |fate| {
                fate == Fate::Unjudged
            });
            explainer.shown.push(&first.sample);
            check.conclude(verdict, example.what.message());
            show(check, trials.runner, &example.points, None);
            if let Some(Reason::Breach { tally, claim, .. }) =
                verdict::uncovered_breach(&tallies, finding, job.options.as_of)
                && let Some(example) = tallies[tally].claim_stats[claim].first_breach(false)
            {
                let judge = &tallies[tally].judges[claim];
                span = judge.claim.span;
                explainer.shown.push(&example.sample);
                check.conclude(verdict, both(check.message(), &example.what, &tallies));
                show(check, groups[tally].runner, &example.points, Some(judge));
            }
        }
        Reason::Breach {
            tally,
            claim,
            inside,
        } => {
            let Some(first) = tallies[tally].claim_stats[claim].first_breach(inside) else {
                return;
            };
            let (trials, judge) = (&groups[tally], &tallies[tally].judges[claim]);
            let find = |assessment| breach_of(claim, assessment);
            let example = explainer.shrunk(trials, first, &find);
            if !inside && verdict.is_red() {
                let is_breach = |fate| matches!(fate, Fate::Judged { breached: true, .. });
                explainer.examine(trials, &example.sample, &find, is_breach);
            }
            explainer.shown.push(&first.sample);
            span = judge.claim.span;
            check.conclude(verdict, example.what.message);
            show(check, trials.runner, &example.points, Some(judge));
        }
    }
    let detail = check.detail.get_or_insert_default();
    detail.search = explainer.finish(groups).map(Box::new);
    detail.finding = finding.map(|finding| finding.name.clone());
    let is_sized = |gap: &f64| !verdict.is_red() && *gap > 0.0 && gap.is_finite();
    detail.gap = verdict::worst_gap(&tallies).filter(is_sized);
    detail.place = verdict.is_red().then(|| job.spec.source.place(span));
    if let Some(reason) = not_covered {
        detail.message = format!("{reason}: {}", detail.message);
    }
}

fn total(tallies: &[&Tally], count: fn(&Tally) -> usize) -> usize {
    tallies.iter().map(|tally| count(tally)).sum()
}

fn tried(tally: &Tally) -> usize {
    tally.judged + tally.searched + tally.unanswered + tally.invalid
}

/// Says that some samples could not be judged, for `reason`, and that others breach a claim.
fn both(reason: &str, breach: &Breach, tallies: &[&Tally]) -> String {
    let unjudged = [
        (total(tallies, |tally| tally.unanswered), "unanswered"),
        (total(tallies, |tally| tally.invalid), "invalid"),
    ];
    let unjudged = unjudged.iter().filter(|(count, _)| *count > 0);
    let unjudged: Vec<String> = unjudged.map(|(n, word)| format!("{n} {word}")).collect();
    format!(
        "{} of {} failing: {}; {}: {reason}",
        total(tallies, |tally| tally.breached),
        counted(total(tallies, tried), "sample"),
        breach.message,
        unjudged.join(" and "),
    )
}

/// The breach of one claim outside any finding's `when`.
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
        _ => None,
    }
}

/// Asks the pricer what it takes to explain a failure.
struct Explainer<'e> {
    may_price: bool,
    /// Without a search, a failure is shrunk and no more.
    has_searched: bool,
    faults: &'e mut Vec<Fault>,
    /// The samples of the tallies that the check's message rests on.
    shown: Vec<&'e Sample>,
    explanation: Option<Explanation>,
}

impl Explainer<'_> {
    /// Finds the errors that may stand for `first`.
    fn error_like<'f>(
        &self,
        first: &'f EvalError,
    ) -> impl Fn(Assessment) -> Option<EvalError> + use<'f> {
        let has_searched = self.has_searched;
        move |assessment| match assessment {
            Assessment::Unjudged(error) if has_searched => is_alike(&error, first).then_some(error),
            Assessment::Unjudged(EvalError::Unanswered(_)) => None,
            Assessment::Unjudged(error) => Some(error),
            _ => None,
        }
    }

    /// The roundest sample found in which `find` still sees what is wrong with `first`.
    fn shrunk<'a, T: Clone>(
        &mut self,
        trials: &Trials<'_, 'a>,
        first: &Counterexample<'a, T>,
        find: Finder<T>,
    ) -> Counterexample<'a, T> {
        let (runner, mut best) = (trials.runner, first.clone());
        let Some(draw) = first.sample.draw.clone().filter(|_| self.may_price) else {
            return best;
        };
        let key =
            |it: &Sample| -> Vec<String> { it.points.iter().map(|at| runner.key(at)).collect() };
        // Many draws round to the same points, and each is priced once.
        let mut tried = HashMap::from([(key(&first.sample), Some(first.clone()))]);
        shrink(draw, &runner.property.over, &mut |draw| {
            let Some(mut sample) = runner.sampler.sample(draw.clone()) else {
                return false;
            };
            sample.is_searched = first.sample.is_searched;
            let found = tried.entry(key(&sample)).or_insert_with(|| {
                let mut found = None;
                runner.price_each(&[sample], self.faults, &mut |sample, points| {
                    let what = find(trials.tally.assess(sample, points));
                    found = what.map(|what| Counterexample::new(what, sample, points));
                });
                found
            });
            found
                .as_ref()
                .inspect(|found| best = Counterexample::clone(found))
                .is_some()
        });
        best
    }

    /// Finds whether the failure at `sample` recurs in a fresh process and, if so, its region.
    fn examine<T>(
        &mut self,
        trials: &Trials,
        sample: &Sample,
        find: Finder<T>,
        is_failure: fn(Fate) -> bool,
    ) {
        if !self.has_searched {
            return;
        }
        let explanation = self.explanation.insert(Explanation::default());
        if !self.may_price {
            return;
        }
        let runner = trials.runner;
        let fresh = Fresh::new(runner.job.pricers);
        let pricers = fresh.pricers();
        let job = Job {
            pricers: &pricers,
            ..*runner.job
        };
        let runner = PropertyRunner::new(&job, runner.property, runner.group);
        runner.price_each(
            std::slice::from_ref(sample),
            self.faults,
            &mut |sample, points| {
                explanation.did_not_recur = find(trials.tally.assess(sample, points)).is_none();
            },
        );
        if !explanation.did_not_recur {
            explanation.when = search::describe(trials, is_failure, self.faults);
        }
    }

    /// Adds the counts, and the failures of other kinds, which mending the first would reveal.
    fn finish(mut self, groups: &[Trials]) -> Option<Explanation> {
        let explanation = self.explanation.take()?;
        let tallies: Vec<&Tally> = groups.iter().map(|trials| &trials.tally).collect();
        let shown = std::mem::take(&mut self.shown);
        let is_new = |sample: &Sample| !shown.iter().any(|it| std::ptr::eq(*it, sample));
        let (mut others, mut named) = (Vec::new(), Vec::<&EvalError>::new());
        let errors = groups
            .iter()
            .flat_map(|it| it.tally.errors.iter().map(move |error| (it, error)));
        // Invalid values first, since a pricer may have many ways to word a refusal.
        let mut errors: Vec<_> = errors.collect();
        errors.sort_by_key(|(_, error)| (is_new(&error.sample), error.what.severity()));
        for (trials, first) in errors {
            let is_named = named.iter().any(|it| is_alike(it, &first.what));
            named.push(&first.what);
            if is_new(&first.sample) && !is_named && others.len() < MOST_OTHERS {
                let example = self.shrunk(trials, first, &self.error_like(&first.what));
                others.push(OtherFailure {
                    message: example.what.message().to_owned(),
                    at: example.faulty_point().at(),
                });
            }
        }
        for trials in groups.iter().filter(|it| !it.tally.terms.covers_all) {
            for (claim, stats) in trials.tally.claim_stats.iter().enumerate() {
                let first = stats.first_breach(false).filter(|it| is_new(&it.sample));
                if let Some(first) = first.filter(|_| others.len() < MOST_OTHERS) {
                    let example = self.shrunk(trials, first, &|it| breach_of(claim, it));
                    others.push(OtherFailure {
                        message: format!(
                            "{}: {}",
                            trials.tally.judges[claim].claim.text, example.what.message
                        ),
                        at: example.points[0].at(),
                    });
                }
            }
        }
        Some(Explanation {
            samples: total(&tallies, tried),
            failed: total(&tallies, |tally| tally.breached),
            refused: total(&tallies, |tally| tally.unanswered),
            invalid: total(&tallies, |tally| tally.invalid),
            others,
            ..explanation
        })
    }
}
