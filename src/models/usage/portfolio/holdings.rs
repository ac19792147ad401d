//! A portfolio's lists by line, read into kinds of line.

use std::collections::BTreeMap;

use super::book::Holding;
use crate::models::Args;
use crate::models::usage::inputs::{self, Outlook};
use crate::value::{Refusal, number_text};

/// The lists by line, by their names in the singular.
const LISTS: [&str; 9] = [
    "limit",
    "alpha",
    "base_rate",
    "loading",
    "lambda0",
    "kappa",
    "theta",
    "sigma",
    "count",
];
/// The most of kinds of line × jumps × stretches. With one stretch, that takes 400 MB.
const MOST_PROBABILITIES: usize = 50_000_000;

/// The kinds of line that are held, and the unit of money of their limits.
///
/// The unit is a power of two near the largest limit, so that no moment overflows and no digit changes.
pub(super) fn read(args: &Args, outlook: &Outlook) -> Result<(Vec<Holding>, f64), Refusal> {
    let mut lists = BTreeMap::new();
    let (mut kinds, mut longest) = (1, LISTS[0]);
    for name in LISTS {
        let list = args.numbers(&format!("{name}s"))?;
        if list.len() > kinds {
            (kinds, longest) = (list.len(), name);
        }
        lists.insert(name, list);
    }
    let expiries = args.numbers("expiries")?;
    if kinds == 1 {
        kinds = kinds.max(expiries.len());
    } else if ![0, 1, kinds].contains(&expiries.len()) {
        return Err(Refusal::new(format!(
            "`expiries` has {} entries and `{longest}s` has {kinds}: give one entry for each line, one for all, or none",
            expiries.len()
        )));
    }
    if let Some(name) = LISTS
        .iter()
        .find(|name| ![1, kinds].contains(&lists[*name].len()))
    {
        return Err(Refusal::new(match lists[name].len() {
            0 => format!("`{name}s` is empty: give one entry for each line, or one for all"),
            len => format!(
                "`{name}s` has {len} entries and `{longest}s` has {kinds}: give one entry for each line, or one for all"
            ),
        }));
    }
    if kinds * outlook.jumps * outlook.schedule.stretches().len() > MOST_PROBABILITIES {
        return Err(Refusal::new(format!(
            "the length of `{longest}s` times `jumps`, and times the stretches between `change_times`, \
             may not exceed {MOST_PROBABILITIES}: lower `jumps`, or give equal lines once with `counts`"
        )));
    }
    let horizon = outlook.schedule.end();
    let mut holdings = Vec::with_capacity(kinds);
    for kind in 0..kinds {
        let entry = |name: &str| lists[name][kind % lists[name].len()];
        let count = entry("count");
        if count.fract() != 0.0 {
            return Err(Refusal::new(format!(
                "`counts` must hold whole numbers, not {} at index {kind}",
                number_text(count)
            )));
        }
        if count > 0.0 {
            let borrower = inputs::read_borrower(entry("loading"), |name| Ok(entry(name)))?;
            let expiry = expiries.get(kind).or(expiries.first());
            holdings.push(Holding {
                borrower,
                limit: entry("limit"),
                count,
                end: expiry.map_or(horizon, |expiry| expiry.min(horizon)),
            });
        }
    }
    let largest = holdings.iter().map(|held| held.limit).reduce(f64::max);
    let largest =
        largest.ok_or_else(|| Refusal::new("`counts` is all zeros: hold at least one line"))?;
    let unit = libm::scalbn(1.0, libm::ilogb(largest));
    holdings.iter_mut().for_each(|held| held.limit /= unit);
    Ok((holdings, unit))
}
