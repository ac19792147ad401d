//! Compares values to a stated standard: numbers, dates, text, and lists and maps of them.

use super::comparison::{Comparison, Entry, Sides};
use super::derivative::swamps;
use super::entrywise::{Layout, in_entry, layout};
use super::{EvalError, Noisy, Reading, Relation};
use crate::numerics::normal;
use crate::value::{Allowance, Value};

/// How strictly numbers are compared.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standard {
    /// Without one, the default applies, and scales with the terms before they cancel.
    stated: Option<Allowance>,
    /// The standard errors that `<=`, `>=` and `~=` allow.
    pub(crate) allowed_sigmas: f64,
    /// The standard errors that `<` and `>` must clear.
    pub(crate) cleared_sigmas: f64,
    mode: Mode,
    /// Whether a false comparison can only count against the claim. Under `not` or in a
    /// condition it could help, so there lists of unequal length are an error instead.
    is_asserted: bool,
}

#[derive(Clone, Copy, Debug, PartialEq)]
enum Mode {
    /// Order is exact; only `~=` has an allowance.
    Exact,
    /// `<=` allows the tolerance and `<` must clear it.
    Plain,
    /// Both must clear it, as a witness must.
    Clear,
    /// Both allow it: the opposite of a witness, under `not`.
    Lenient,
}

impl Standard {
    pub(crate) const DEFAULT_ALLOWANCE: Allowance = Allowance {
        abs: 1e-9,
        rel: 1e-9,
    };

    /// For conditions and inputs.
    pub(crate) const EXACT: Self = Self {
        stated: None,
        allowed_sigmas: 0.0,
        cleared_sigmas: 0.0,
        mode: Mode::Exact,
        is_asserted: false,
    };

    /// For a claim about every sample.
    pub(crate) fn everywhere(stated: Option<Allowance>, allowed: f64, cleared: f64) -> Self {
        Self {
            stated,
            allowed_sigmas: allowed,
            cleared_sigmas: cleared,
            mode: Mode::Plain,
            is_asserted: true,
        }
    }

    /// For a witness, which no comparison may meet merely within the tolerance.
    pub(crate) fn witness(stated: Option<Allowance>, sigmas: f64) -> Self {
        Self {
            mode: Mode::Clear,
            ..Self::everywhere(stated, sigmas, sigmas)
        }
    }

    pub(crate) fn compare(&self, left: Noisy, relation: Relation, right: Noisy) -> Comparison {
        let strict = match (self.mode, relation) {
            (_, Relation::Near) | (Mode::Lenient, _) => false,
            (Mode::Clear, _) => true,
            (_, relation) => matches!(relation, Relation::Less | Relation::Greater),
        };
        let sigmas = if strict {
            self.cleared_sigmas
        } else {
            self.allowed_sigmas
        };
        let (allowed, noise, step_error) = match relation {
            Relation::Equal if self.mode != Mode::Lenient => (0.0, 0.0, 0.0),
            Relation::Unequal if self.mode != Mode::Clear => (0.0, 0.0, 0.0),
            _ if self.mode == Mode::Exact && relation != Relation::Near => (0.0, 0.0, 0.0),
            _ => (
                match self.stated {
                    Some(stated) => stated.between(left.value, right.value),
                    None => default_allowance(left, right),
                },
                sigmas * (left.error + right.error),
                left.step_error + right.step_error,
            ),
        };
        let tolerance = allowed + noise + step_error;
        let size = left.size.max(right.size);
        let (left, right) = (left.value, right.value);
        let gap = match relation {
            Relation::Less | Relation::AtMost => left - right,
            Relation::Greater | Relation::AtLeast => right - left,
            Relation::Near | Relation::Equal | Relation::Unequal => (left - right).abs(),
        };
        let holds = match relation {
            Relation::Equal => gap <= tolerance,
            Relation::Unequal => gap > tolerance,
            _ if strict => gap < -tolerance,
            _ => gap <= tolerance,
        };
        let is_swamped =
            gap.abs() <= tolerance + step_error && swamps(step_error, size, allowed, noise);
        Comparison {
            left,
            relation,
            right,
            gap,
            size,
            tolerance,
            holds: holds && !is_swamped,
            step_error,
            is_swamped,
            sides: Sides::Numbers,
            entry: None,
        }
    }

    /// For a value inside a claim, whose truth may count either way.
    pub(super) fn of_operand(self) -> Self {
        Self {
            is_asserted: false,
            ..self
        }
    }

    pub(super) fn negated(self) -> Self {
        let mode = match self.mode {
            Mode::Clear => Mode::Lenient,
            Mode::Lenient => Mode::Clear,
            same => same,
        };
        Self {
            mode,
            ..self.of_operand()
        }
    }
}

impl Standard {
    /// Whether `relation` holds at every entry, and the comparison that is furthest from holding.
    pub(super) fn judge(
        self,
        left: &Reading,
        relation: Relation,
        right: &Reading,
    ) -> Result<(bool, Option<Comparison>), EvalError> {
        Ok(match self.worst(left, relation, right, false)? {
            Some(plain) if plain.entry.is_none() && matches!(plain.sides, Sides::Other(_)) => {
                (plain.holds, None)
            }
            Some(worst) => (worst.holds, Some(worst)),
            // Nothing in an empty list fails, and nothing in it is a witness.
            None => (self.mode != Mode::Clear, None),
        })
    }

    fn worst(
        self,
        left: &Reading,
        relation: Relation,
        right: &Reading,
        is_field: bool,
    ) -> Result<Option<Comparison>, EvalError> {
        if let (Reading::Number(left), Reading::Number(right)) = (left, right) {
            return Ok(Some(self.compare(*left, relation, *right)));
        }
        let layout = match layout([left, right]) {
            Ok(Layout::Single) => return self.single(left, relation, right, is_field).map(Some),
            Ok(layout) => layout,
            Err(mismatch) if self.is_asserted => {
                return Ok(Some(Comparison::unmeasured(
                    relation,
                    Sides::Unlike(mismatch),
                    false,
                )));
            }
            Err(mismatch) => return Err(EvalError::Invalid(mismatch)),
        };
        // A value stretches over a list, but it does not equal the lack of one.
        if matches!(relation, Relation::Near | Relation::Equal)
            && self.is_asserted
            && layout.len() == 0
            && let Some(single) = [left, right].into_iter().find(|it| !it.has_entries())
            && single.number().map_or(true, |it| it.value != 0.0)
        {
            let unlike = Sides::Unlike(format!("one side is {single} and the other is empty"));
            return Ok(Some(Comparison::unmeasured(relation, unlike, false)));
        }
        let is_field = is_field || matches!(layout, Layout::Map(_));
        let standard = Self {
            allowed_sigmas: bonferroni(self.allowed_sigmas, layout.len()),
            ..self
        };
        let (mut worst, mut failing): (Option<(usize, Comparison)>, _) = (None, 0);
        for index in 0..layout.len() {
            let [left, right] = [left, right].map(|side| layout.entry(side, index));
            let found = (standard.worst(&left, relation, &right, is_field))
                .map_err(|error| in_entry(error, &layout.label(index)))?;
            let Some(found) = found else { continue };
            failing += usize::from(!found.holds && !found.is_swamped);
            if (worst.as_ref()).is_none_or(|(_, worst)| found.severity() > worst.severity()) {
                worst = Some((index, found));
            }
        }
        Ok(worst.map(|(index, mut worst)| {
            let inner = worst.entry.take().map(|entry| entry.path);
            worst.entry = Some(Box::new(Entry {
                path: layout.label(index) + &inner.unwrap_or_default(),
                index,
                failing,
                of: layout.len(),
            }));
            worst
        }))
    }

    /// Between maps, `~=` also takes the fields that hold text, a switch or `none`.
    fn single(
        self,
        left: &Reading,
        relation: Relation,
        right: &Reading,
        is_field: bool,
    ) -> Result<Comparison, EvalError> {
        use Value::{Bool, Text};
        if let (Some(left), Some(right)) = (left.day(), right.day()) {
            return Ok(Comparison {
                sides: Sides::Dates,
                size: 0.0,
                tolerance: 0.0,
                ..Self::EXACT.compare(left.into(), relation, right.into())
            });
        }
        let is_equality = matches!(relation, Relation::Equal | Relation::Unequal)
            || is_field && relation == Relation::Near;
        match (left, right) {
            (Reading::Other(a), Reading::Other(b))
                if is_equality
                    && (is_field || matches!((a, b), (Text(_), Text(_)) | (Bool(_), Bool(_)))) =>
            {
                let holds = (a == b) != (relation == Relation::Unequal);
                let sides = Sides::Other(Box::new([a.clone(), b.clone()]));
                Ok(Comparison::unmeasured(relation, sides, holds))
            }
            _ if left.day().is_some() => Err(right.misuse("a date")),
            _ if right.day().is_some() => Err(left.misuse("a date")),
            _ => Ok(self.compare(left.number()?, relation, right.number()?)),
        }
    }
}

/// The default tolerance, which grows with terms that cancel. The pricer chooses their size, so the
/// growth is bounded: two outputs of 1e30 must not excuse every error in their difference.
fn default_allowance(left: Noisy, right: Noisy) -> f64 {
    let (smaller, terms) = (left.size.min(right.size), left.size.max(right.size));
    let most = if smaller == 0.0 {
        1e9
    } else {
        // A millionth of the other side, or some fifty roundings of the terms.
        (1e3 * smaller).max(1e-5 * terms.min(1e12))
    };
    let sides = left.value.abs().max(right.value.abs());
    Standard::DEFAULT_ALLOWANCE.between(sides, terms.min(most))
}

/// The sigmas at which `count` comparisons raise a false alarm no more often than one at `sigmas`.
pub(crate) fn bonferroni(sigmas: f64, count: usize) -> f64 {
    if sigmas == 0.0 {
        return 0.0;
    }
    -normal::quantile(normal::cdf(-sigmas) / count.max(1) as f64)
}
