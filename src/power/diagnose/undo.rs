//! Cancels each mistake of the catalogue, and sees whether the failures go.

use rayon::prelude::*;

use super::Scope;
use super::cells::{JudgedCell, ModelCells, Side, misfit};
use crate::power::mistake::Mistake;
use crate::run::{Cause, Check, Verdict};

/// A mistake is tried on this many failures before it is tried on every cell.
const FIRST_TRIED: usize = 3;

/// The mistakes whose undoing mends every cell, the closest fit first.
pub(super) fn causes(model_cells: &ModelCells, scope: &Scope) -> Vec<Cause> {
    // A mistake of one side fits as well as its reverse in the other, so one list is enough.
    let mut lists = (scope.sides().into_iter()).map(|side| of_side(model_cells, scope, side));
    lists.find(|causes| !causes.is_empty()).unwrap_or_default()
}

fn of_side(model_cells: &ModelCells, scope: &Scope, side: Side) -> Vec<Cause> {
    let mut mistakes = model_cells.profile.mistakes();
    // A bias of any size is fitted, not guessed.
    mistakes.retain(|mistake| !matches!(mistake, Mistake::Biased { factor, .. } if *factor > 0.0));
    let try_undoing = |mistake: &Mistake| {
        let undoing = mistake.undoing()?;
        let first = &scope.failing[..scope.failing.len().min(FIRST_TRIED)];
        let residual = residual(model_cells, first, side, &undoing)
            .and_then(|_| residual(model_cells, scope.judged, side, &undoing))?;
        let text = format!(
            "{} if {}{}, which points to {}",
            scope.vanish(),
            undoing.effect(),
            scope.within(side),
            mistake.name()
        );
        let is_certain =
            scope.challenger.is_none() || is_vouched_for(model_cells, scope, side.other(), mistake);
        let cause = scope.cause(mistake.to_string(), text, is_certain.then_some(side));
        Some((residual, cause))
    };
    let mut found: Vec<(f64, Cause)> = mistakes.par_iter().filter_map(try_undoing).collect();
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.into_iter().map(|(_, cause)| cause).collect()
}

/// Whether some check that passes would fail if `side` made `mistake` too, to meet the other side.
fn is_vouched_for(model_cells: &ModelCells, scope: &Scope, side: Side, mistake: &Mistake) -> bool {
    let passing = (scope.judged.iter().copied()).filter(|it| it.check.verdict == Verdict::Pass);
    let checks = model_cells.with_mistake(&Vec::from_iter(passing), side, mistake);
    checks.is_some_and(|checks| checks.iter().any(|check| check.verdict == Verdict::Fail))
}

/// The squared gaps of `cells` under `undoing`, unless one of them fails then.
fn residual(
    model_cells: &ModelCells,
    cells: &[&JudgedCell],
    side: Side,
    undoing: &Mistake,
) -> Option<f64> {
    let checks = model_cells.with_mistake(cells, side, undoing)?;
    // A cell that is red for a reason other than its value may stay so.
    let is_mended = |(cell, check): (&&JudgedCell, &Check)| {
        !check.verdict.is_red()
            || (cell.check.verdict.is_red() && !cell.fails() && misfit(check) <= 1.0)
    };
    let passing = checks.iter().filter(|check| check.detail.is_none());
    cells
        .iter()
        .zip(&checks)
        .all(is_mended)
        .then(|| passing.map(|check| misfit(check) * misfit(check)).sum())
}
