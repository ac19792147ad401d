//! Cancels each mistake of the catalogue, and sees whether the failures go.

use rayon::prelude::*;

use super::Scope;
use super::cells::{JudgedCell, ModelCells, misfit};
use crate::power::mistake::Mistake;
use crate::power::mistaken::Mistaken;
use crate::run::{Cause, Check};

/// A mistake is tried on this many failures before it is tried on every cell.
const FIRST_TRIED: usize = 3;

/// The mistakes whose undoing mends every cell, the closest fit first.
pub(super) fn causes(model_cells: &ModelCells, scope: &Scope) -> Vec<Cause> {
    let mut mistakes = model_cells.profile.mistakes();
    // A bias of any size is fitted, not guessed.
    mistakes.retain(|mistake| !matches!(mistake, Mistake::Biased { factor, .. } if *factor > 0.0));
    let try_undoing = |mistake: &Mistake| {
        let undoing = mistake.undoing()?;
        let first = &scope.failing[..scope.failing.len().min(FIRST_TRIED)];
        let residual = residual(model_cells, first, &undoing)
            .and_then(|_| residual(model_cells, scope.judged, &undoing))?;
        let text = format!(
            "{} if {}, which points to {}",
            scope.vanish(),
            undoing.effect(),
            mistake.name()
        );
        Some((residual, scope.cause(mistake.to_string(), text)))
    };
    let mut found: Vec<(f64, Cause)> = mistakes.par_iter().filter_map(try_undoing).collect();
    found.sort_by(|a, b| a.0.total_cmp(&b.0));
    found.into_iter().map(|(_, cause)| cause).collect()
}

/// The squared gaps of `cells` under `undoing`, unless one of them fails then.
fn residual(model_cells: &ModelCells, cells: &[&JudgedCell], undoing: &Mistake) -> Option<f64> {
    let (pricer, model) = (model_cells.pricers.chosen, &*model_cells.profile.model);
    let mended = Mistaken {
        pricer,
        model,
        mistake: undoing,
        forgiving: false,
    };
    let checks = model_cells.recheck(cells, &model_cells.pricers.with_chosen(&mended));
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
