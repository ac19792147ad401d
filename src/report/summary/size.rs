//! How large the difference under a finding is.

use super::{Figures, Typed, amount};
use crate::run::{Check, Kind, SpecOutline};

/// How far a check is from what it was first held to.
pub(in crate::report) struct Size {
    /// In the model's units.
    pub(in crate::report) gap: f64,
    /// The gap as a share of the value that was expected.
    share: Option<f64>,
    /// Whether it is the largest of several, as a property's is.
    is_largest: bool,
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
        let share = against.map(|value| gap / value.abs());
        gap.is_finite().then_some(Self {
            gap,
            share: share.filter(|it| it.is_finite()),
            is_largest: check.kind == Kind::Property,
            unit,
        })
    }

    /// The larger gap and the larger share, which may be those of different checks.
    pub(super) fn max(self, other: Self) -> Self {
        let share = self.share.into_iter().chain(other.share).reduce(f64::max);
        let larger = if other.gap > self.gap { other } else { self };
        Self {
            share,
            is_largest: true,
            ..larger
        }
    }

    /// `off by 364 bp (12% of the value)`: in basis points if the cell or the finding's `bound` is.
    pub(super) fn words(&self, bound: Option<&str>) -> String {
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
        let up_to = if self.is_largest { "up to " } else { "" };
        let share = |share: f64| format!(" ({up_to}{}% of the value)", amount(100.0 * share, 2));
        format!(
            "off by {up_to}{gap}{}",
            self.share.map(share).unwrap_or_default()
        )
    }
}
