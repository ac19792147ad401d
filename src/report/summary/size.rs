//! How large the difference under a finding is.

use super::{Figures, Typed, amount};
use crate::run::{Check, Kind, SpecOutline};

/// How far a check is from what it was first held to.
pub(in crate::report) struct Size {
    /// In the model's units.
    pub(in crate::report) gap: f64,
    /// The value that was expected, in the model's units.
    against: Option<f64>,
    /// What one printed unit is, and its name.
    unit: (f64, &'static str),
}

impl Size {
    /// A cell is measured from the printed value, and not from the one that its finding records.
    pub(super) fn of(check: &Check, spec: &SpecOutline) -> Option<Self> {
        let factor = check.unit.unwrap_or(1.0);
        let (gap, against) = match check.kind {
            Kind::Property => (check.detail.as_ref()?.gap?, None),
            Kind::Cell => {
                let printed = Typed::read(check.expected.as_deref()?)?.number;
                let gap = Figures::of(check).computed? - printed;
                (gap * factor, Some(printed * factor))
            }
            _ => (check.gap()?, check.target),
        };
        let units = spec.table(check.section()).map(|table| &table.units);
        let typed = units.into_iter().flat_map(|units| units.values());
        let mut typed = typed.map(String::as_str).chain(check.expected.as_deref());
        let unit = match [(1e-2, "%"), (1e-4, "bp")]
            .into_iter()
            .find(|it| it.0 == factor)
        {
            Some((_, name)) if typed.any(|it| it.ends_with(name)) => (factor, name),
            _ => (1.0, ""),
        };
        let gap = gap.abs();
        gap.is_finite().then_some(Self { gap, against, unit })
    }

    /// `off by 364 bp (12% of the value)`: in basis points if the cell or the finding's `bound` is.
    pub(super) fn words(&self, is_one: bool, bound: Option<&str>) -> String {
        let (factor, name) = match self.unit {
            (_, "") if bound.is_some_and(|it| it.ends_with("bp")) => (1e-4, "bp"),
            unit => unit,
        };
        let gap = amount(self.gap / factor, 3);
        let gap = match name {
            "%" => format!("{gap} percentage points"),
            "bp" => format!("{gap} bp"),
            _ => gap,
        };
        let share = self.against.map(|value| 100.0 * self.gap / value.abs());
        let share = share.filter(|it| it.is_finite());
        let share = share.map(|it| format!(" ({}% of the value)", amount(it, 2)));
        let lead = if is_one { "off by" } else { "off by up to" };
        format!("{lead} {gap}{}", share.unwrap_or_default())
    }
}
