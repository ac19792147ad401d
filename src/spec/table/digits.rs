//! Gives a cell that shows no precision of its own the finest digit of its column.

use std::collections::BTreeMap;

use super::{Expected, Position};
use crate::spec::expr::Standard;
use crate::value::printed::{Printed, Unit};

/// How many significant digits a spreadsheet's General format shows.
pub(super) const GENERAL_DIGITS: i32 = 10;

/// The coarsest digit, in typed units, that a zero takes from another output. That a price is
/// printed in whole dollars says nothing of the ratio beside it.
const COARSEST_BORROWED: f64 = 0.001;

/// The digits seen so far among a table's cells with the `printed` tolerance.
#[derive(Default)]
pub(super) struct Digits {
    /// By subject and column.
    columns: BTreeMap<(u32, u32), Extremes>,
    /// Cells that wait for their column's digit, each with that column, the size of its typed
    /// unit, and the finest digit that it may take.
    waiting: Vec<(usize, (u32, u32), f64, f64)>,
    /// The finest digit of any cell, in typed units.
    finest_typed: Option<f64>,
}

struct Extremes {
    finest: f64,
    /// The coarsest digit among cells that keep their own, and the first cell with it.
    coarsest: Option<(f64, usize)>,
}

impl Digits {
    pub(super) fn note(
        &mut self,
        index: usize,
        cell: Position,
        printed: &Printed,
        unit: Unit,
        known: bool,
        is_rounded: bool,
    ) {
        // A format that rounds a number to `0` has said what its last digit is.
        let is_bare_zero = printed.is_bare_zero() && !is_rounded;
        let (digit, typed_unit) = (printed.last_digit(unit), printed.unit(unit).apply(1.0));
        if is_bare_zero || !known {
            let finest = printed.significant_digit(GENERAL_DIGITS, unit);
            self.waiting
                .push((index, (cell.subject, cell.column), typed_unit, finest));
        }
        if is_bare_zero {
            return;
        }
        self.finest_typed = Some(
            self.finest_typed
                .unwrap_or(f64::MAX)
                .min(digit / typed_unit),
        );
        let column = self
            .columns
            .entry((cell.subject, cell.column))
            .or_insert(Extremes {
                finest: digit,
                coarsest: None,
            });
        column.finest = column.finest.min(digit);
        if known && column.coarsest.is_none_or(|(coarsest, _)| digit > coarsest) {
            column.coarsest = Some((digit, index));
        }
    }

    /// Sets the waiting cells' tolerances. Returns a cell that is coarser than its column, if any.
    pub(super) fn settle(self, cells: &mut [Expected]) -> Option<usize> {
        let mut by_subject: BTreeMap<u32, f64> = BTreeMap::new();
        for ((subject, _), column) in &self.columns {
            let finest = by_subject.entry(*subject).or_insert(column.finest);
            *finest = finest.min(column.finest);
        }
        for (index, (subject, column), typed_unit, finest) in self.waiting {
            // A column of zeros looks to its neighbours; a table of zeros means exactly zero.
            let digit = (self
                .columns
                .get(&(subject, column))
                .map(|column| column.finest))
            .or(by_subject.get(&subject).copied())
            .or(self
                .finest_typed
                .map(|other| other.min(COARSEST_BORROWED) * typed_unit))
            .unwrap_or(Standard::DEFAULT_ALLOWANCE.abs);
            if let Expected::Near { allowed, .. } = &mut cells[index] {
                *allowed = allowed.min(digit.max(finest));
            }
        }
        let coarser =
            |column: &Extremes| column.coarsest.filter(|(digit, _)| *digit > column.finest);
        self.columns
            .values()
            .filter_map(coarser)
            .map(|(_, index)| index)
            .min()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// One column's tolerances and its coarse cell. A `~` marks a cell that hides its digits.
    fn settled(column: &[&str]) -> (Vec<f64>, Option<usize>) {
        let (mut digits, mut cells) = (Digits::default(), Vec::new());
        for (index, typed) in column.iter().enumerate() {
            let printed = Printed::parse(typed.trim_start_matches('~')).unwrap();
            let position = Position {
                case: index as u32,
                subject: 0,
                row: index as u32,
                column: 0,
                rule: 0,
            };
            cells.push(Expected::Near {
                target: printed.value(Unit::ONE),
                allowed: printed.last_digit(Unit::ONE),
            });
            let known = !typed.starts_with('~');
            digits.note(index, position, &printed, Unit::ONE, known, false);
        }
        let coarse = digits.settle(&mut cells);
        let allowed = cells.iter().filter_map(|cell| match *cell {
            Expected::Near { allowed, .. } => Some(allowed),
            _ => None,
        });
        (allowed.collect(), coarse)
    }

    #[test]
    fn only_a_cell_that_hides_its_digits_takes_the_columns() {
        assert_eq!(settled(&["1.406", "~1.5"]), (vec![0.001, 0.001], None));
        assert_eq!(
            settled(&["1.406", "1.5", "1.6", "1.41"]),
            (vec![0.001, 0.1, 0.1, 0.01], Some(1))
        );
    }
}
