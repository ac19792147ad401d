//! Checks one property: draw, price, tally, decide, and explain.

mod chart;
mod claim;
mod explain;
mod gaps;
mod grid;
mod sample;
mod shrink;
mod tally;
mod verdict;
mod weak_tolerance;

use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

pub(super) use claim::{Breach, ClaimJudge, Judgement, comparisons};
pub(super) use sample::Sampler;

use super::execute::NEEDS_ROUNDS;
use super::execute::{self, Point};
use super::job::{Job, Outcome, SNAPSHOT_SEED};
use super::{findings, outline};
use crate::pricer::Fault;
use crate::run::{Check, Kind, Verdict};
use crate::spec::{Demand, Expr, Group, Property};
use crate::value::{Value, id};
use chart::ChartBuilder;
use sample::Sample;
use tally::Tally;

/// Samples are priced in batches of about this many requests, which bounds the memory in use.
const BATCH_REQUESTS: usize = 8192;

/// How many points of each axis a snapshot holds, and how many draws may be spent to find them.
const SNAPSHOT_POINTS: usize = 4;
const SNAPSHOT_DRAWS: usize = 200;

pub(super) fn check(job: &Job, property: &Property) -> Outcome {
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
    let demanded = property.groups.iter().flat_map(|group| group.demand.iter());
    let legs: Vec<usize> = demanded.map(|(leg, _)| leg).collect();
    if job.options.one_round && legs.iter().any(|&leg| section.program.legs[leg].round > 0) {
        check.conclude(Verdict::Untested, NEEDS_ROUNDS);
        outcome.partial = true;
    } else {
        let cover = findings::applicable(job, &property.covers, &legs);
        let runners: Vec<PropertyRunner> = property
            .groups
            .iter()
            .map(|group| PropertyRunner::new(job, property, group))
            .collect();
        let (mut samples, mut comparisons) = (Vec::new(), 0);
        for runner in &runners {
            let (drawn, count) = runner.sampler.samples();
            let claims = runner.group.claims.iter();
            comparisons += count * claims.map(claim::comparisons).sum::<usize>();
            samples.push(drawn);
        }
        let when = cover.and_then(|(cover, _)| cover.when.as_ref());
        let mut chart = ChartBuilder::new(property);
        let tallies: Vec<Tally> = std::iter::zip(&runners, samples)
            .map(|(runner, samples)| {
                runner.run(samples, comparisons, when, &mut chart, &mut outcome)
            })
            .collect();
        let finding = cover.map(|(_, finding)| finding);
        if finding.is_some() {
            for (runner, tally) in std::iter::zip(&runners, &tallies) {
                gaps::observe(runner, tally, (comparisons, when), &mut outcome);
            }
        }
        let decision = verdict::decide(&tallies, finding, job.options.as_of);
        explain::conclude(
            &mut check,
            decision,
            finding,
            (&runners, &tallies),
            &mut outcome.faults,
        );
        check.weak = tallies.iter().any(Tally::is_weak);
        outline.samples = tallies.iter().map(|tally| tally.judged).sum();
        outline.discarded = tallies.iter().map(|tally| tally.discarded).sum();
        outline.chart = chart.finish(&tallies);
    }
    outcome.checks.push(check);
    outcome.property = Some(outline);
    outcome
}

/// Prices the samples of one group of claims.
struct PropertyRunner<'a> {
    job: &'a Job<'a>,
    property: &'a Property,
    group: &'a Group,
    sampler: Sampler<'a>,
    demand: Arc<Demand>,
}

impl<'a> PropertyRunner<'a> {
    fn new(job: &'a Job<'a>, property: &'a Property, group: &'a Group) -> Self {
        Self {
            job,
            property,
            group,
            sampler: Sampler::new(property, &group.axis, job.request_seed(job.options.seed)),
            demand: Arc::new(group.demand.clone()),
        }
    }

    fn run(
        &self,
        samples: impl Iterator<Item = Sample>,
        comparisons: usize,
        when: Option<&'a Expr>,
        chart: &mut ChartBuilder<'a>,
        outcome: &mut Outcome,
    ) -> Tally<'a> {
        let judge = |claim| ClaimJudge::new(claim, &self.group.axis, comparisons);
        let mut tally = Tally::new(self.group.claims.iter().map(judge).collect(), when);
        let mut observed = if self.job.snapshot.is_some() {
            self.snapshot_points()
        } else {
            Vec::new()
        };
        let mut priced_already = vec![false; observed.len()];
        let per_batch = (BATCH_REQUESTS / self.demand.iter().count().max(1)).max(1);
        let mut samples = samples.peekable();
        while samples.peek().is_some() && outcome.faults.is_empty() {
            let batch: Vec<Sample> = samples.by_ref().take(per_batch).collect();
            let (points, members) = self.price(&batch, &mut outcome.faults);
            for (sample, members) in batch.iter().zip(members) {
                let members: Vec<&Point> =
                    members.into_iter().map(|index| &points[index]).collect();
                if let Some(breached) = tally.add(sample, &members) {
                    chart.add(self.group, sample, &members, breached);
                }
            }
            // Under the snapshot's own seed, its points have just been priced.
            for (wanted, found) in observed.iter_mut().zip(&mut priced_already) {
                let same = points.iter().find(|point| point.values == wanted.values);
                if let Some(same) = same.filter(|_| self.job.options.seed == SNAPSHOT_SEED) {
                    (*wanted, *found) = (same.clone(), true);
                }
            }
        }
        tally
            .error
            .iter()
            .for_each(|error| outcome.note(&error.what));
        self.observe(observed, &priced_already, outcome);
        tally
    }

    /// The distinct points of the samples, priced, and each sample's points by index.
    fn price<'s>(
        &self,
        samples: &'s [Sample],
        faults: &mut Vec<Fault>,
    ) -> (Vec<Point<'a>>, Vec<Vec<usize>>) {
        let (mut points, mut indices) = (Vec::new(), HashMap::with_capacity(samples.len()));
        let mut index_of = |values: &'s Vec<Value>| {
            *indices.entry(Hashed(values)).or_insert_with(|| {
                points.push(self.point(values.clone()));
                points.len() - 1
            })
        };
        let members = samples
            .iter()
            .map(|sample| sample.points.iter().map(&mut index_of).collect())
            .collect();
        faults.extend(self.price_points(&mut points, self.job.options.seed));
        (points, members)
    }

    fn price_points(&self, points: &mut [Point], run_seed: u64) -> Vec<Fault> {
        let seed = self.job.request_seed(run_seed);
        execute::price(points, &self.property.filter.1, self.job.pricers, seed)
    }

    /// The first seeded points that `where` keeps, as far as inputs alone can tell.
    fn snapshot_points(&self) -> Vec<Point<'a>> {
        let program = &self.property.section.program;
        let sampler = Sampler::new(
            self.property,
            &self.group.axis,
            self.job.request_seed(SNAPSHOT_SEED),
        );
        let mut points: Vec<Point> = Vec::new();
        for mut sample in sampler.seeded(SNAPSHOT_DRAWS) {
            let point = self.point(sample.points.swap_remove(0));
            let mut conditions = self
                .property
                .filter
                .1
                .iter()
                .filter(|part| program.rounds(part) == 0);
            let is_new = points.iter().all(|earlier| earlier.values != point.values);
            if is_new && conditions.all(|condition| point.test(condition) == Ok(true)) {
                points.push(point);
            }
            if points.len() == SNAPSHOT_POINTS {
                break;
            }
        }
        points
    }

    fn observe(&self, points: Vec<Point<'a>>, priced: &[bool], outcome: &mut Outcome) {
        let (mut done, mut waiting) = (Vec::new(), Vec::new());
        for (point, priced) in points.into_iter().zip(priced) {
            if *priced { &mut done } else { &mut waiting }.push(point);
        }
        if outcome.faults.is_empty() {
            outcome
                .faults
                .extend(self.price_points(&mut waiting, SNAPSHOT_SEED));
        }
        let claims = self.group.claims.iter();
        let tolerance = claims.map(|it| it.allowance.abs).fold(f64::MAX, f64::min);
        for point in done.iter().chain(&waiting) {
            let key = self.key(&point.values);
            self.job.observe(point, &key, &|_, _| tolerance, outcome);
        }
    }

    fn point(&self, values: Vec<Value>) -> Point<'a> {
        Point::new(&self.property.section.program, values, self.demand.clone())
    }

    fn key(&self, values: &[Value]) -> String {
        let names = self
            .property
            .section
            .program
            .variables
            .iter()
            .map(String::as_str);
        id::case_key(names.zip(values))
    }
}

/// A point's values as a key. None of them is NaN.
#[derive(PartialEq)]
struct Hashed<'a>(&'a [Value]);

impl Eq for Hashed<'_> {}

impl Hash for Hashed<'_> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        for value in self.0 {
            match value {
                Value::Number(number) => (number + 0.0).to_bits().hash(hasher),
                other => other.to_string().hash(hasher),
            }
        }
    }
}
