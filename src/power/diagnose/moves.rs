//! Prices cells again with one input changed, to see which values depend on it.

use std::collections::BTreeMap;
use std::sync::Arc;

use super::cells::{JudgedCell, ModelCells, Side};
use crate::value::{Request, Value};

/// Up to `most` cells of each output, evenly spread.
pub(super) fn sample<'s, 'a>(cells: &[&'s JudgedCell<'a>], most: usize) -> Vec<&'s JudgedCell<'a>> {
    let mut by_output: BTreeMap<&str, Vec<&JudgedCell>> = BTreeMap::new();
    for cell in cells {
        by_output.entry(cell.output()).or_default().push(cell);
    }
    let spread = |cells: Vec<&'s JudgedCell<'a>>| {
        let step = cells.len().div_ceil(most);
        cells.into_iter().step_by(step)
    };
    by_output.into_values().flat_map(spread).collect()
}

/// For each of `cells` that `side` answers both ways, whether its value changes when the input
/// `name` is `moved`.
pub(super) fn changes(
    model_cells: &ModelCells,
    side: Side,
    cells: &[&JudgedCell],
    name: &str,
    moved: &dyn Fn(&Value) -> Option<Value>,
) -> Vec<bool> {
    let with_moved = |cell: &&JudgedCell| {
        let request = cell.request(side)?;
        let other = moved(request.inputs.get(name)?)?;
        let mut changed = request.clone();
        changed.inputs = Arc::new(request.inputs.as_ref().clone().with(name, other));
        Some([changed, request])
    };
    let pairs: Vec<Request> = cells.iter().filter_map(with_moved).flatten().collect();
    let pricer = model_cells.pricer(side).filter(|_| !pairs.is_empty());
    let answers = pricer.and_then(|it| it.price(&pairs).ok());
    let outputs = pairs.iter().zip(answers.iter().flatten());
    let outputs: Vec<Option<&Value>> = outputs
        .map(|(request, answer)| {
            answer
                .as_ref()
                .ok()?
                .get(request.outputs.as_ref()?.first()?)
        })
        .collect();
    (outputs.chunks_exact(2))
        .filter_map(|pair| Some(pair[0]? != pair[1]?))
        .collect()
}
