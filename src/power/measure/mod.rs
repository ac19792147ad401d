//! Which wrong pricers would a spec catch?

mod ordered_checks;
mod probe;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::atomic::{AtomicUsize, Ordering};

use rayon::prelude::*;

use super::catalogue::Profile;
use super::challengers::Challengers;
use super::mistake::Mistake;
use crate::check::plan::{self, Subject, Task};
use crate::check::{self, Options, Pricers};
use crate::pricer::Cache;
use crate::run::{Caught, Missed, Run, SpecPower};
use crate::spec::Suite;
use crate::value::printed::shift;
use crate::value::{Diagnostic, Request};
use ordered_checks::OrderedChecks;
use probe::{Effect, Probes};

/// The biases tried are 1, 2 and 5 times the powers of ten from this one up to 1.
const FINEST_BIAS_POWER: i32 = -12;

/// How many cells of a table tell what a model is asked. Every cell is still used to catch mistakes.
const TYPICAL_CELLS: usize = 20_000;

const STOPPED: &str =
    "power sends mistaken inputs: a pricer may refuse them, but must go on answering";

pub(crate) enum Measured {
    Power(Vec<SpecPower>),
    /// The pricer fails as it is, or has stopped answering, so a mistake would show nothing.
    Red(Box<Run>),
}

/// Wraps the chosen pricer in each mistake that applies, and sees which check fails first.
pub(crate) fn measure(
    suite: &Suite,
    pricers: &Pricers,
    options: &Options,
) -> Result<Measured, Diagnostic> {
    let progress = options.progress;
    // Snapshots would catch any change at all, right or wrong.
    let options = &Options {
        snapshots: None,
        locked: false,
        shrink: false,
        reprice: false,
        progress: None,
        ..options.clone()
    };
    let tasks = plan::tasks(suite, pricers, options)?;
    let challengers = Challengers::new(pricers);
    let (uncached, pricers) = (pricers, &challengers.in_place(pricers));
    let cache = Cache::bounded(pricers.chosen);
    let mut run = Box::new(check::run(suite, &pricers.with_chosen(&cache), options)?);
    run.add_faults(uncached.finish());
    if run.verdict().is_red() {
        return Ok(Measured::Red(run));
    }
    let cache = cache.frozen();
    let cached = &pricers.with_chosen(&cache);
    let by_spec = || tasks.chunk_by(|a, b| a.spec.name == b.spec.name);
    let studies: Vec<Vec<Study>> = by_spec()
        .map(|tasks| studies(tasks, cached, options))
        .collect();
    let total = studies
        .iter()
        .flatten()
        .map(|study| study.mistakes.len())
        .sum();
    let done = AtomicUsize::new(0);
    let step_done = || {
        let done = done.fetch_add(1, Ordering::Relaxed) + 1;
        progress.inspect(|tell| tell(done, total));
    };
    let run_study = |studies: &Vec<Study>| -> Vec<SpecPower> {
        let parts = studies.par_iter().map(|study| study.run(&step_done));
        parts.collect()
    };
    let parts: Vec<_> = studies.par_iter().map(run_study).collect();
    // Once a pricer has hung, every later mistake looks like one that it refuses.
    if let Some(study) = studies.iter().flatten().next()
        && let Err(mut fault) = pricers.chosen.price(&study.requests[..1])
    {
        fault.notes.push(STOPPED.to_owned());
        run.add_faults(vec![fault]);
        return Ok(Measured::Red(run));
    }
    // A spec with nothing to study is listed too: it catches nothing.
    let of_spec = |(tasks, parts): (&[Task], Vec<SpecPower>)| {
        let none = SpecPower {
            spec: tasks[0].spec.name.clone(),
            ..SpecPower::default()
        };
        parts.into_iter().fold(none, merged)
    };
    Ok(Measured::Power(by_spec().zip(parts).map(of_spec).collect()))
}

/// One model as one spec checks it.
struct Study<'a> {
    profile: Profile,
    mistakes: Vec<Mistake>,
    /// All that the spec asks of the model.
    requests: Vec<Request>,
    checks: OrderedChecks<'a>,
    probes: Probes<'a>,
}

/// One study for each model that a table or property is about. A model that only variants use is
/// a reference, not the subject.
fn studies<'a>(
    tasks: &'a [Task<'a>],
    pricers: &'a Pricers<'a>,
    options: &'a Options<'a>,
) -> Vec<Study<'a>> {
    // The prices are known already; asking again tells which were this spec's.
    let asked = |wanted: fn(&Subject) -> bool| {
        let recorder = Cache::new(pricers.chosen);
        let recording = pricers.with_chosen(&recorder);
        let wanted = tasks.par_iter().filter(|task| wanted(&task.subject));
        wanted.for_each(|task| drop(typical_part(task).first_failure(&recording, options)));
        recorder.answered()
    };
    let in_tables = asked(|subject| matches!(subject, Subject::Table(..)));
    let in_properties = asked(|subject| matches!(subject, Subject::Property(_)));
    let models: BTreeSet<&str> = tasks.iter().map(|task| &*task.section().model).collect();
    let study = |model: &str| {
        let of_model = |requests: &[Request]| -> Vec<Request> {
            requests
                .iter()
                .filter(|request| request.model() == model)
                .cloned()
                .collect()
        };
        let (typical, sampled) = (of_model(&in_tables), of_model(&in_properties));
        let mut legs = tasks.iter().flat_map(|task| &task.section().program.legs);
        let signature = legs
            .find(|leg| &*leg.model.name == model)?
            .model
            .signature
            .as_deref();
        let requests = [&typical[..], &sampled].concat();
        let profile = Profile::new(model, signature, &requests);
        Some(Study {
            mistakes: profile.mistakes(),
            checks: OrderedChecks::new(model, tasks, pricers, options),
            probes: Probes::new(
                &profile,
                if typical.is_empty() {
                    &sampled
                } else {
                    &typical
                },
                pricers.chosen,
            ),
            profile,
            requests,
        })
    };
    models
        .into_iter()
        .filter_map(study)
        .filter(|study| !study.requests.is_empty())
        .collect()
}

/// `task`, or of a large table enough cells to show each input that varies and each output.
fn typical_part<'a>(task: &Task<'a>) -> Task<'a> {
    let subject = match task.subject {
        Subject::Property(property) => Subject::Property(property),
        Subject::Table(table, ref cells) => {
            let (step, mut subjects) = (cells.len().div_ceil(TYPICAL_CELLS), BTreeSet::new());
            let changes: BTreeSet<u32> = table.first_changes().collect();
            let kept = cells.iter().enumerate().filter(|&(position, &index)| {
                let cell = table.cells.position(index);
                subjects.insert(cell.subject)
                    || position % step == 0
                    || changes.contains(&cell.case)
            });
            Subject::Table(table, kept.map(|(_, index)| *index).collect())
        }
    };
    Task { subject, ..*task }
}

impl Study<'_> {
    fn run(&self, step_done: &(dyn Fn() + Sync)) -> SpecPower {
        let model = &self.profile.model;
        let catch = |mistake| {
            let catcher = self.checks.first_to_catch(mistake);
            step_done();
            catcher
        };
        let catchers: Vec<Option<String>> = self
            .mistakes
            .par_iter()
            .with_max_len(1)
            .map(catch)
            .collect();
        let mut power = SpecPower::default();
        let mut uncaught = Vec::new();
        for (mistake, catcher) in self.mistakes.iter().zip(catchers) {
            match catcher {
                Some(by) => power.caught.push(Caught {
                    mistake: format!("{model}: {mistake}"),
                    by,
                }),
                None => uncaught.push(mistake),
            }
        }
        for (mistake, effect) in uncaught.iter().zip(self.probes.effects(&uncaught)) {
            let mistake = format!("{model}: {mistake}");
            match effect {
                Effect::Shown { advice } => power.missed.push(Missed { mistake, advice }),
                Effect::NoneFound => power.without_effect.push(mistake),
                Effect::OutsideDomain => {}
            }
        }
        let qualified = |name: &str| format!("{model}.{name}");
        let outputs = self.profile.outputs.iter().map(|output| &*output.name);
        let (checked, unchecked): (Vec<&str>, Vec<&str>) =
            outputs.partition(|name| self.requests.iter().any(|request| request.wants(name)));
        let smallest = checked
            .par_iter()
            .map(|name| (qualified(name), self.smallest_bias(name)));
        power.smallest_bias = smallest.collect::<BTreeMap<_, _>>();
        power.never_checked = unchecked.into_iter().map(qualified).collect();
        let inputs = self.profile.inputs.iter().map(|(input, _)| &*input.name);
        power.never_varied = inputs
            .filter(|name| !self.varies(name))
            .map(qualified)
            .collect();
        power
    }

    fn varies(&self, input: &str) -> bool {
        self.requests
            .windows(2)
            .any(|pair| pair[0].inputs.get(input) != pair[1].inputs.get(input))
    }

    /// The smallest step of the ladder that is caught both upward and downward.
    fn smallest_bias(&self, output: &str) -> Option<f64> {
        let steps = (FINEST_BIAS_POWER..0)
            .flat_map(|power| [1.0, 2.0, 5.0].map(|digit| shift(digit, power)));
        let ladder: Vec<f64> = steps.chain([1.0]).collect();
        let slips_through = |bias: &f64| {
            [1.0 + bias, 1.0 - bias].into_iter().any(|factor| {
                self.checks
                    .first_to_catch(&Mistake::Biased {
                        output: output.to_owned(),
                        factor,
                    })
                    .is_none()
            })
        };
        ladder.get(ladder.partition_point(slips_through)).copied()
    }
}

fn merged(mut first: SpecPower, second: SpecPower) -> SpecPower {
    first.caught.extend(second.caught);
    first.missed.extend(second.missed);
    first.without_effect.extend(second.without_effect);
    first.smallest_bias.extend(second.smallest_bias);
    first.never_varied.extend(second.never_varied);
    first.never_checked.extend(second.never_checked);
    first
}
