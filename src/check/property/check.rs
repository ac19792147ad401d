//! The steps of a property's check, in order.

use super::chart::ChartBuilder;
use super::runner::PropertyRunner;
use super::search::{self, Budget, Sinks, Trials};
use super::tally::{Tally, Terms};
use super::{explain, gaps, verdict};
use crate::check::execute::NEEDS_ROUNDS;
use crate::check::job::{Job, Outcome};
use crate::check::{findings, outline};
use crate::run::{Check, Kind, Verdict};
use crate::spec::{Property, Test};

const NEEDS_BISECTION: &str =
    "`continuous` chooses each point by the last, so it needs a pricer that can be called";

pub(in crate::check) fn check(job: &Job, property: &Property) -> Outcome {
    let section = &property.section;
    let texts: Vec<&str> = property.claims().map(|claim| &*claim.text).collect();
    let mut check = Check {
        model: Some(section.model.clone()),
        expected: Some(texts.join("; ").into()),
        ..Check::new(
            job.id(),
            Kind::Property,
            job.spec.source.file.clone(),
            Some(section.span.line),
        )
    };
    let (mut outcome, mut outline) = (Outcome::default(), outline::property(property));
    outline.search = property.search_at(job.options.effort);
    let demanded = property.groups.iter().flat_map(|group| group.demand.iter());
    let legs: Vec<usize> = demanded.map(|(leg, _)| leg).collect();
    let one_round = job.options.one_round;
    let bisects = (property.claims()).any(|claim| matches!(claim.test, Test::Continuous { .. }));
    if one_round && legs.iter().any(|&leg| section.program.legs[leg].round > 0) {
        check.conclude(Verdict::Untested, NEEDS_ROUNDS);
        outcome.partial = true;
    } else {
        let cover = findings::applicable(job, &property.covers, &legs);
        let (finding, terms) = (cover.map(|(_, finding)| finding), Terms::of(cover));
        let runners: Vec<PropertyRunner> = property
            .groups
            .iter()
            .map(|group| PropertyRunner::new(job, property, group))
            .collect();
        let comparisons = |samples: fn(&PropertyRunner) -> usize| -> usize {
            runners.iter().map(|it| it.comparisons(samples(it))).sum()
        };
        let in_first_stage = comparisons(|runner| runner.sampler.samples().1);
        let in_all = in_first_stage + comparisons(|runner| Budget::of(runner).samples());
        let mut chart = ChartBuilder::new(property);
        let mut groups: Vec<Trials> = Vec::new();
        for runner in &runners {
            let mut trials = Trials::new(runner, runner.tally(in_all, terms));
            // What a snapshot pins must not move with the search, nor must the sigmas behind it.
            let mut pinned =
                (finding.and(job.snapshot)).map(|_| runner.tally(in_first_stage, terms));
            runner.first_stage(terms, &mut outcome, &mut |sample, points| {
                trials.add(sample, points, &mut chart);
                if let Some(pinned) = &mut pinned {
                    pinned.add(sample, points);
                }
            });
            (trials.tally.errors.iter()).for_each(|error| outcome.note(&error.what));
            if let Some(pinned) = pinned {
                gaps::observe(runner, &pinned, in_first_stage, &mut outcome);
            }
            groups.push(trials);
        }
        let (chart_ref, faults) = (&mut chart, &mut outcome.faults);
        let sinks = &mut Sinks {
            chart: chart_ref,
            faults,
        };
        groups
            .iter_mut()
            .for_each(|trials| search::search(trials, sinks));

        let tallies: Vec<&Tally> = groups.iter().map(|trials| &trials.tally).collect();
        let decision = verdict::decide(&tallies, finding, job.options.as_of);
        if one_round && bisects && (decision.verdict == Verdict::Pass || decision.is_stale()) {
            check.conclude(Verdict::Untested, NEEDS_BISECTION);
        } else {
            explain::conclude(&mut check, decision, finding, &groups, &mut outcome.faults);
        }
        (outcome.faults).extend(runners.iter().flat_map(|runner| runner.crashes.take()));
        check.weak = tallies.iter().any(|tally| tally.is_weak());
        outline.searched = tallies.iter().map(|tally| tally.searched).sum();
        outline.samples = outline.searched + tallies.iter().map(|it| it.judged).sum::<usize>();
        outline.swamped = tallies.iter().map(|tally| tally.swamped).sum();
        outline.discarded = tallies.iter().map(|tally| tally.discarded).sum();
        outline.chart = chart.finish(&tallies);
    }
    outcome.checks.push(check);
    outcome.property = Some(outline);
    outcome
}
