//! Finds a pillar of a curve that one pricer ignores.

use super::Scope;
use super::cells::{JudgedCell, ModelCells, Side};
use super::moves::{changes, sample};
use crate::power::curve::Part;
use crate::run::Cause;
use crate::value::Value;

/// Each pillar is tried on this many failures before it is tried on the second number of cells.
const FIRST_TRIED: usize = 2;
const MOST_TRIED: usize = 100;

/// One percentage point, which no rounding of a price hides.
const BUMP: f64 = 0.01;

pub(super) fn causes(model_cells: &ModelCells, scope: &Scope) -> Vec<Cause> {
    let terms = model_cells.profile.terms();
    let curves = terms.flat_map(|(input, value)| Part::curves(input, value));
    let of_curve = |(part, pillars): (Part, usize)| {
        let curve = Curve {
            model_cells,
            scope,
            part,
        };
        let sides = scope.sides().into_iter();
        Vec::from_iter(sides.filter_map(|side| curve.cause(side, pillars)))
    };
    curves.flat_map(of_curve).collect()
}

struct Curve<'c> {
    model_cells: &'c ModelCells<'c>,
    scope: &'c Scope<'c, 'c>,
    part: Part,
}

impl Curve<'_> {
    /// For each of `cells` that `side` answers, whether a bump to the chosen pillars moves it.
    fn moved(
        &self,
        side: Side,
        cells: &[&JudgedCell],
        is_bumped: &dyn Fn(usize) -> bool,
    ) -> Vec<bool> {
        let bump = |pillar, number| number + if is_bumped(pillar) { BUMP } else { 0.0 };
        let bumped = |value: &Value| Some(self.part.mapped(value, &bump));
        changes(self.model_cells, side, cells, &self.part.input, &bumped)
    }

    fn cause(&self, side: Side, pillars: usize) -> Option<Cause> {
        let scope = self.scope;
        let (first, failing) = (
            sample(scope.failing, FIRST_TRIED),
            sample(scope.failing, MOST_TRIED),
        );
        let moves = |side, cells: &[&JudgedCell], pillar: usize| {
            let moved = self.moved(side, cells, &|it| it == pillar);
            moved.into_iter().reduce(|a, b| a || b)
        };
        // A curve that moves nothing at all is an ignored input.
        let is_read = self.moved(side, &failing, &|_| true).contains(&true);
        let judged = sample(scope.judged, MOST_TRIED);
        let is_inert = |pillar: &usize| {
            moves(side, &first, *pillar) == Some(false)
                && (scope.challenger.is_none()
                    || moves(side.other(), &failing, *pillar) == Some(true))
                && moves(side, &failing, *pillar) == Some(false)
                && moves(side, &judged, *pillar) != Some(true)
        };
        let mut inert: Vec<usize> = (0..pillars).filter(|it| is_read && is_inert(it)).collect();
        let (proof, is_sure) = if scope.challenger.is_some() {
            let moved = self.moved(side.other(), &failing, &|it| inert.contains(&it));
            if inert.is_empty() || moved.contains(&false) {
                return None;
            }
            (format!("every one of {}", scope.name(side.other())), true)
        } else {
            // No cell need reach a pillar, so this is only a hint.
            let is_used = |pillar| moves(side, &failing, pillar) == Some(true);
            inert.retain(|&it| it > 0 && is_used(it - 1) && it + 1 < pillars && is_used(it + 1));
            ("changing the pillars on either side does".to_owned(), false)
        };
        let names = match inert[..] {
            [] => return None,
            [only] => format!("`{}[{only}]`", self.part),
            [first, .., last] if last - first + 1 == inert.len() => {
                format!("`{}[{first}:{}]`", self.part, last + 1)
            }
            _ => format!("`{}` at {inert:?}", self.part),
        };
        let text = format!(
            "changing {names} moves no failing value{}, but {proof}, which points to an ignored pillar",
            scope.of(side)
        );
        let mut cause = scope.cause(format!("an ignored pillar: {names}"), text, Some(side));
        cause.confident &= is_sure;
        Some(cause)
    }
}
