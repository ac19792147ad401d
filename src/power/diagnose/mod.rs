//! Why do these cells fail?
//!
//! A cause is named only if it accounts for every failure of an output and breaks no cell that
//! passes. Failures are grouped by model, across specs, since a pricer's mistake knows no spec.

mod cells;
mod fit;
mod ignored;
mod misprint;
mod separate;
mod undo;

use std::collections::{BTreeMap, BTreeSet};

use super::catalogue::Profile;
use crate::check::plan;
use crate::check::{Options, Pricers};
use crate::pricer::Cache;
use crate::run::{Cause, Diagnosis, Run};
use crate::spec::Suite;
use crate::value::{Diagnostic, Request};
use cells::{JudgedCell, ModelCells};

/// This few failures may each be a misprint, and are too few to be sure of any other cause.
const FEW: usize = 2;
const MOST_CAUSES: usize = 3;

/// One diagnosis for each set of outputs that fail for the same reason.
pub(crate) fn diagnose(
    run: &Run,
    suite: &Suite,
    pricers: &Pricers,
    options: &Options,
) -> Result<Vec<Diagnosis>, Diagnostic> {
    let options = &Options {
        shrink: false,
        reprice: false,
        progress: None,
        ..options.clone()
    };
    let tasks = plan::tasks(suite, pricers, options)?;
    let cache = Cache::new(pricers.chosen);
    let pricers = &pricers.with_chosen(&cache);
    let mut diagnoses = Vec::new();
    for (model, cells) in cells::gather(run, &tasks) {
        if !cells.iter().any(|cell| cell.fails()) {
            continue;
        }
        let requests: Vec<Request> = cells.iter().filter_map(JudgedCell::request).collect();
        let signature = cells.iter().find_map(JudgedCell::signature);
        let profile = Profile::new(model, signature, &requests);
        diagnoses.extend(of_model(&ModelCells {
            profile,
            cells,
            pricers,
            options,
        }));
    }
    Ok(diagnoses)
}

fn of_model(model_cells: &ModelCells) -> Vec<Diagnosis> {
    let failing: BTreeSet<&str> = model_cells
        .cells
        .iter()
        .filter(|cell| cell.fails())
        .map(JudgedCell::output)
        .collect();
    let all = Vec::from_iter(failing);
    let mut diagnoses = together_or_apart(model_cells, &all);
    for diagnosis in &mut diagnoses {
        // Cells that one constant mends hold one number's worth of evidence, which chance can match.
        if fit::is_open_to_a_constant(model_cells, &diagnosis.outputs) {
            diagnosis
                .causes
                .iter_mut()
                .for_each(|cause| cause.confident = false);
        }
    }
    diagnoses
}

fn together_or_apart(model_cells: &ModelCells, all: &[&str]) -> Vec<Diagnosis> {
    let together = explain(model_cells, all, false);
    if is_confident(&together) {
        return vec![together];
    }
    // Each output may have its own code, and so its own mistake.
    let apart: Vec<Diagnosis> = all
        .iter()
        .map(|output| explain(model_cells, &[output], true))
        .collect();
    let has_one_cause = together.causes.iter().any(|it| !it.misprint);
    let is_better = if has_one_cause {
        apart.iter().all(is_confident)
    } else {
        (apart.iter().flat_map(|it| &it.causes)).any(|it| !it.misprint)
    };
    if is_better { apart } else { vec![together] }
}

fn is_confident(diagnosis: &Diagnosis) -> bool {
    diagnosis.causes.iter().any(|cause| cause.confident)
}

/// The causes of the failures of `outputs`, best first. If `alone`, other outputs are left aside.
fn explain(model_cells: &ModelCells, outputs: &[&str], alone: bool) -> Diagnosis {
    let own: Vec<&JudgedCell> = model_cells
        .cells
        .iter()
        .filter(|cell| outputs.contains(&cell.output()))
        .collect();
    let failing: Vec<&JudgedCell> = own.iter().copied().filter(|cell| cell.fails()).collect();
    let everything: Vec<&JudgedCell> = model_cells.cells.iter().collect();
    let judged = if alone { &own } else { &everything };
    let scope = Scope {
        failing: &failing,
        judged,
        alone: judged.len() < everything.len(),
    };
    let mut causes = Vec::new();
    if !scope.alone || scope.is_telling() {
        causes.extend(fit::single_precision(&scope));
        causes.extend(undo::causes(model_cells, &scope));
        causes.extend(ignored::causes(model_cells, &scope));
        causes.extend(fit::constants(&model_cells.profile, &own, &scope));
    }
    causes.sort_by_key(|cause| !cause.confident);
    causes.truncate(MOST_CAUSES);
    // Each cause explains every failure, so all but the first are only alternatives to it.
    for cause in causes.iter_mut().skip(1) {
        cause.confident = false;
    }
    if !causes.iter().any(|cause| cause.confident) {
        causes.splice(0..0, misprints(&failing, &everything));
    }
    Diagnosis {
        model: model_cells.profile.model.clone(),
        outputs: outputs.iter().map(|&output| output.to_owned()).collect(),
        failures: failing.len(),
        causes,
        separators: separate::separators(&own),
    }
}

/// The likely misprints among cells that fail nearly alone in their table.
fn misprints(failing: &[&JudgedCell], all: &[&JudgedCell]) -> Vec<Cause> {
    let mut by_table: BTreeMap<_, Vec<&JudgedCell>> = BTreeMap::new();
    for cell in failing {
        by_table
            .entry((cell.check.spec(), cell.check.section()))
            .or_default()
            .push(cell);
    }
    let lone = by_table
        .into_values()
        .filter(|cells| cells.len() <= FEW)
        .flatten();
    lone.filter_map(|cell| misprint::cause(cell, all)).collect()
}

/// The failures to be explained, and the cells that an explanation must not break.
struct Scope<'s, 'a> {
    failing: &'s [&'s JudgedCell<'a>],
    judged: &'s [&'s JudgedCell<'a>],
    /// Whether `judged` leaves other outputs of the model out.
    alone: bool,
}

impl Scope<'_, '_> {
    /// Whether the failures are too many and too large for a cause to fit them by chance.
    fn is_telling(&self) -> bool {
        let distinct: BTreeSet<u64> = self
            .failing
            .iter()
            .filter_map(|cell| cell.check.target)
            .map(f64::to_bits)
            .collect();
        distinct.len() > FEW && self.failing.iter().any(|cell| cell.misfit() > 3.0)
    }

    /// "all 24 failures vanish"
    fn vanish(&self) -> String {
        match self.failing.len() {
            1 => "the failure vanishes".to_owned(),
            count => format!("all {count} failures vanish"),
        }
    }

    /// A cause that is as sure as the failures allow.
    fn cause(&self, mistake: String, text: String) -> Cause {
        let output = self.failing.first().map_or("", |cell| cell.output());
        let text = if self.alone {
            format!("for `{output}` alone, {text}")
        } else {
            text
        };
        Cause {
            mistake,
            text,
            confident: self.is_telling(),
            misprint: false,
        }
    }
}
