//! Prices the samples of one group of claims, and the points that a snapshot holds.

use std::cell::RefCell;
use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::sync::Arc;

use super::claim::{self, ClaimJudge};
use super::sample::{Sample, Sampler};
use super::tally::{Tally, Terms};
use crate::check::execute::{self, Point, is_refusal};
use crate::check::job::{Job, Outcome, SNAPSHOT_SEED};
use crate::pricer::Fault;
use crate::spec::expr::EvalError;
use crate::spec::{Demand, Group, Property};
use crate::value::{Value, id};

/// Samples are priced in batches of about this many requests, which bounds the memory in use.
const BATCH_REQUESTS: usize = 8192;

/// How many points of each axis a snapshot holds, and how many draws may be spent to find them.
const SNAPSHOT_POINTS: usize = 4;
const SNAPSHOT_DRAWS: usize = 200;

/// Takes a sample with its priced points.
pub(super) type Visitor<'v, 'a> = &'v mut dyn FnMut(&Sample, &[&Point<'a>]);

pub(super) struct PropertyRunner<'a> {
    pub(super) job: &'a Job<'a>,
    pub(super) property: &'a Property,
    pub(super) group: &'a Group,
    pub(super) sampler: Sampler<'a>,
    pub(super) demand: Arc<Demand>,
    /// How many points may follow the first stage, at this run's effort.
    pub(super) search: usize,
    /// Faults that cost a few samples of a batch. Unlike any other, they do not end the pricing.
    pub(super) crashes: RefCell<Vec<Fault>>,
}

impl<'a> PropertyRunner<'a> {
    pub(super) fn new(job: &'a Job<'a>, property: &'a Property, group: &'a Group) -> Self {
        Self {
            job,
            property,
            group,
            sampler: Sampler::new(property, &group.axis, job.request_seed(job.options.seed)),
            demand: Arc::new(group.demand.clone()),
            search: property.search_at(job.options.effort),
            crashes: RefCell::default(),
        }
    }

    /// How many comparisons judging `samples` samples makes.
    pub(super) fn comparisons(&self, samples: usize) -> usize {
        samples
            * self
                .group
                .claims
                .iter()
                .map(claim::comparisons)
                .sum::<usize>()
    }

    /// An empty tally, for a property that makes `comparisons` in all.
    pub(super) fn tally(&self, comparisons: usize, terms: Terms<'a>) -> Tally<'a> {
        let judge = |claim| ClaimJudge::new(claim, &self.group.axis, comparisons);
        let judges = self.group.claims.iter().map(judge).collect();
        Tally::new(judges, &self.property.section.program, terms)
    }

    /// Prices the corners, examples and seeded samples, and compares with any snapshot.
    pub(super) fn first_stage(&self, terms: Terms, outcome: &mut Outcome, visit: Visitor<'_, 'a>) {
        let mut observed = match self.job.snapshot {
            Some(_) if self.group.refusing_leg().is_none() => self.snapshot_points(),
            _ => Vec::new(),
        };
        let mut priced_already = vec![false; observed.len()];
        let mut samples = self.sampler.samples().0.peekable();
        while samples.peek().is_some() && outcome.faults.is_empty() {
            let batch: Vec<Sample> = samples.by_ref().take(self.batch_size()).collect();
            let points = self.price_batch(&batch, &mut outcome.faults, visit);
            // Under the snapshot's own seed, its points have just been priced.
            for (wanted, found) in observed.iter_mut().zip(&mut priced_already) {
                let same = points.iter().find(|point| point.values == wanted.values);
                if let Some(same) = same.filter(|_| self.job.options.seed == SNAPSHOT_SEED) {
                    (*wanted, *found) = (same.clone(), true);
                }
            }
        }
        self.observe(observed, &priced_already, terms, outcome);
    }

    /// How many samples are priced together.
    pub(super) fn batch_size(&self) -> usize {
        (BATCH_REQUESTS / self.demand.iter().count().max(1)).max(1)
    }

    /// Prices the samples and visits each in order, until the pricer breaks.
    pub(super) fn price_each(
        &self,
        samples: &[Sample],
        faults: &mut Vec<Fault>,
        visit: Visitor<'_, 'a>,
    ) {
        for batch in samples.chunks(self.batch_size()) {
            if faults.is_empty() {
                self.price_batch(batch, faults, visit);
            }
        }
    }

    /// Returns the distinct points of the samples.
    fn price_batch<'s>(
        &self,
        samples: &'s [Sample],
        faults: &mut Vec<Fault>,
        visit: Visitor<'_, 'a>,
    ) -> Vec<Point<'a>> {
        let (mut points, mut indices) = (Vec::new(), HashMap::with_capacity(samples.len()));
        let mut index_of = |values: &'s Vec<Value>| {
            *indices.entry(Hashed(values)).or_insert_with(|| {
                points.push(self.point(values.clone()));
                points.len() - 1
            })
        };
        let members: Vec<Vec<usize>> = samples
            .iter()
            .map(|sample| sample.points.iter().map(&mut index_of).collect())
            .collect();
        let found = self.price_points(&mut points, self.job.options.seed);
        let is_lost = |point: &&Point| matches!(point.audit(), Err(error @ EvalError::Unanswered(_)) if !is_refusal(&error));
        if found.is_empty() || 2 * points.iter().filter(is_lost).count() >= points.len() {
            faults.extend(found);
        } else {
            self.crashes.borrow_mut().extend(found);
        }
        for (sample, members) in samples.iter().zip(members) {
            let members: Vec<&Point> = members.into_iter().map(|index| &points[index]).collect();
            visit(sample, &members);
        }
        points
    }

    fn price_points(&self, points: &mut [Point], run_seed: u64) -> Vec<Fault> {
        let seed = self.job.request_seed(run_seed);
        execute::price(points, &self.property.filter.1, self.job.pricers, seed)
    }

    /// Whether `where` keeps a point, as far as inputs alone can tell.
    pub(super) fn may_keep(&self, values: &[Value]) -> bool {
        let program = &self.property.section.program;
        let mut conditions = (self.property.filter.1.iter()).filter(|it| program.rounds(it) == 0);
        conditions.all(|condition| self.point(values.to_vec()).test(condition) == Ok(true))
    }

    /// The first seeded points that `where` may keep.
    fn snapshot_points(&self) -> Vec<Point<'a>> {
        let sampler = Sampler::new(
            self.property,
            &self.group.axis,
            self.job.request_seed(SNAPSHOT_SEED),
        );
        let mut points: Vec<Point> = Vec::new();
        for mut sample in sampler.seeded(SNAPSHOT_DRAWS) {
            let values = sample.points.swap_remove(0);
            if points.iter().all(|earlier| earlier.values != values) && self.may_keep(&values) {
                points.push(self.point(values));
            }
            if points.len() == SNAPSHOT_POINTS {
                break;
            }
        }
        points
    }

    fn observe(
        &self,
        points: Vec<Point<'a>>,
        priced: &[bool],
        terms: Terms,
        outcome: &mut Outcome,
    ) {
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
        for point in done.iter().chain(&waiting).filter(|it| !terms.waives(it)) {
            let key = self.key(&point.values);
            self.job.observe(point, &key, &|_, _| tolerance, outcome);
        }
    }

    fn point(&self, values: Vec<Value>) -> Point<'a> {
        Point::new(&self.property.section.program, values, self.demand.clone())
    }

    pub(super) fn key(&self, values: &[Value]) -> String {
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
