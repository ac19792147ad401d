//! Why do these cells, or these rows of a book, fail?
//!
//! A cause is named only if it accounts for every failure of an output and breaks no cell that
//! passes. Failures are grouped by model, across specs, since a pricer's mistake knows no spec.

mod cells;
mod fit;
mod ignored;
mod misprint;
mod moves;
mod pillar;
mod separate;
mod undo;

use std::collections::{BTreeMap, BTreeSet};

use super::catalogue::Profile;
use super::challengers::Challengers;
use crate::check::plan;
use crate::check::{Options, Pricers};
use crate::pricer::Cache;
use crate::run::{Cause, Diagnosis, Run};
use crate::spec::Suite;
use crate::value::{Diagnostic, Request};
use cells::{Challenger, JudgedCell, ModelCells, Side};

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
    let challengers = Challengers::new(pricers);
    let pricers = &challengers.in_place(pricers).with_chosen(&cache);
    let mut diagnoses = Vec::new();
    for (model, cells) in cells::gather(run, &tasks, &pricers.name) {
        if !cells.iter().any(|cell| cell.fails()) {
            continue;
        }
        let requests: Vec<Request> = (cells.iter())
            .filter_map(|it| it.request(Side::Chosen))
            .collect();
        let signature = cells.iter().find_map(|cell| cell.signature(model));
        let profile = Profile::new(model, signature, &requests);
        diagnoses.extend(of_model(&ModelCells {
            profile,
            challenger: usual_challenger(&cells),
            cells,
            pricers,
            options,
        }));
    }
    Ok(diagnoses)
}

fn usual_challenger<'a>(cells: &[JudgedCell<'a>]) -> Option<Challenger<'a>> {
    let mut counts: BTreeMap<Challenger, usize> = BTreeMap::new();
    for challenger in (cells.iter().filter(|it| it.fails())).filter_map(JudgedCell::challenger) {
        *counts.entry(challenger).or_default() += 1;
    }
    counts.into_iter().max_by_key(|it| it.1).map(|it| it.0)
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
        outputs,
        chosen: &model_cells.pricers.name,
        challenger: (model_cells.challenger)
            .filter(|it| failing.iter().all(|cell| cell.challenger() == Some(*it))),
    };
    let mut causes = Vec::new();
    if !scope.alone || scope.is_telling() {
        causes.extend(fit::single_precision(&scope));
        causes.extend(undo::causes(model_cells, &scope));
        causes.extend(ignored::causes(model_cells, &scope));
        causes.extend(pillar::causes(model_cells, &scope));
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
    for cell in failing.iter().filter(|cell| !cell.is_row()) {
        by_table
            .entry((cell.check.spec(), cell.check.section()))
            .or_default()
            .push(cell);
    }
    let all = &Vec::from_iter(all.iter().copied().filter(|cell| !cell.is_row()));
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
    /// The outputs that fail.
    outputs: &'s [&'s str],
    /// The name of the chosen pricer.
    chosen: &'s str,
    /// The one that every failure compares with. Only then can it be to blame for them all.
    challenger: Option<Challenger<'a>>,
}

impl Scope<'_, '_> {
    /// Whether the failures are too many and too large for a cause to fit them by chance.
    fn is_telling(&self) -> bool {
        let evidence = |cell: &&JudgedCell| match cell.is_row() {
            true => Some(cell.check.inputs.as_ref()?.to_string()),
            false => Some(cell.check.target?.to_string()),
        };
        let mut distinct = BTreeSet::new();
        for text in self.failing.iter().filter_map(evidence) {
            if distinct.insert(text) && distinct.len() > FEW {
                break;
            }
        }
        distinct.len() > FEW && self.failing.iter().any(|cell| cell.misfit() > 3.0)
    }

    /// "all 24 failures vanish"
    fn vanish(&self) -> String {
        match self.failing.len() {
            1 => "the failure vanishes".to_owned(),
            count => format!("all {count} failures vanish"),
        }
    }

    /// The sides that may have the mistake.
    fn sides(&self) -> Vec<Side> {
        let challenger = self.challenger.map(|_| Side::Challenger);
        [Side::Chosen].into_iter().chain(challenger).collect()
    }

    /// The pricer of `side`, or its model if that is all that differs.
    fn suspect(&self, side: Side) -> &str {
        match (side, self.challenger) {
            (Side::Challenger, Some(it)) => it.pricer.unwrap_or(it.model),
            _ => self.chosen,
        }
    }

    fn name(&self, side: Side) -> String {
        format!("`{}`", self.suspect(side))
    }

    /// " of `desk`", or nothing where there is only one side.
    fn of(&self, side: Side) -> String {
        (self.challenger).map_or(String::new(), |_| format!(" of {}", self.name(side)))
    }

    /// " in `desk`", likewise.
    fn within(&self, side: Side) -> String {
        (self.challenger).map_or(String::new(), |_| format!(" in {}", self.name(side)))
    }

    /// A cause that is as sure as the failures allow. `side` has the mistake, if that is known.
    fn cause(&self, mistake: String, mut text: String, side: Option<Side>) -> Cause {
        let sides = self
            .challenger
            .map(|_| side.map_or(self.sides(), |it| vec![it]));
        let suspects = sides
            .into_iter()
            .flatten()
            .map(|it| self.suspect(it).to_owned());
        let suspects: Vec<String> = suspects.collect();
        match &suspects[..] {
            [one] => text += &format!(" in `{one}`"),
            [first, second] => {
                text += &format!(
                    "; no check shows whether `{first}` makes that mistake or `{second}` the reverse"
                );
            }
            _ => {}
        }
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
            suspects,
        }
    }
}
