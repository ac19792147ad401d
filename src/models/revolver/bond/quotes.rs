//! Bond quotes by firm and date, and their residuals under a process: equations 10 and 11.

use std::iter::zip;

use super::curves::{Lattice, Span};
use super::schedule::{Leg, Schedule};
use crate::models::Args;
use crate::models::revolver::process::{BEST_STATE, Process};
use crate::models::zero_curve::ZeroCurve;
use crate::numerics::roots::brent;
use crate::value::{Refusal, number_text};

const MAX_QUOTES: usize = 50_000;
const MAX_PAYMENTS: usize = 2_000_000;
/// The lowest state whose first moments the time steps resolve.
const LOWEST_STATE: f64 = 0.3;

struct Quote {
    schedule: Schedule,
    coupon: f64,
    price: f64,
    duration: f64,
}

pub(super) struct Quotes {
    groups: Vec<Vec<Quote>>,
    curves: Vec<ZeroCurve>,
    /// By group, the index of its curve.
    group_curves: Vec<usize>,
    recovery: f64,
}

impl Quotes {
    pub(super) fn read(args: &Args) -> Result<Self, Refusal> {
        let labels = args.numbers("groups")?;
        let count = labels.len();
        let column = |name: &str| match args.numbers(name)? {
            list if list.len() == count => Ok(list),
            list => Err(Refusal::new(format!(
                "`{name}` has {} entries and `groups` has {count}: give one of each for every bond",
                list.len()
            ))),
        };
        let (maturities, coupons, prices) =
            (column("maturities")?, column("coupons")?, column("prices")?);
        let frequency = args.number("frequency")?;
        let schedule = |&maturity: &f64| Schedule {
            maturity,
            frequency,
        };
        let schedules: Vec<Schedule> = maturities.iter().map(schedule).collect();
        let payments: usize = schedules.iter().map(|schedule| schedule.payments()).sum();
        if count > MAX_QUOTES || payments > MAX_PAYMENTS {
            return Err(Refusal::new(format!(
                "`maturities` has {count} bonds with {payments} payments at this `frequency`; \
                 the limits are {MAX_QUOTES} and {MAX_PAYMENTS}"
            )));
        }
        let mut groups: Vec<Vec<Quote>> = Vec::new();
        for (index, (label, schedule)) in zip(labels, schedules).enumerate() {
            if label.fract() != 0.0 || label >= count as f64 {
                return Err(Refusal::new(format!(
                    "`groups` must be whole numbers that count from 0 without a gap, \
                     not {label:?} at index {index}"
                )));
            }
            let (group, coupon, price) = (label as usize, coupons[index], prices[index]);
            groups.resize_with(groups.len().max(group + 1), Vec::new);
            let duration = schedule.duration(coupon, price);
            groups[group].push(Quote {
                schedule,
                coupon,
                price,
                duration,
            });
        }
        if let Some(missing) = groups.iter().position(Vec::is_empty) {
            return Err(Refusal::new(format!(
                "`groups` must count from 0 without a gap, but no bond is in group {missing}"
            )));
        }
        let curves = read_curves(args)?;
        Ok(Self {
            group_curves: read_group_curves(args, groups.len(), curves.len())?,
            groups,
            curves,
            recovery: args.number("recovery")?,
        })
    }

    /// The numbers of bonds and of groups.
    pub(super) fn counts(&self) -> (usize, usize) {
        (self.groups.iter().map(Vec::len).sum(), self.groups.len())
    }

    pub(super) fn span(&self, refine: usize) -> Span {
        let schedules = self.groups.iter().flatten().map(|quote| quote.schedule);
        let maturities = schedules.clone().map(|schedule| schedule.maturity);
        Span {
            states: [LOWEST_STATE, BEST_STATE],
            first_payment: schedules.map(Schedule::first_date).fold(f64::MAX, f64::min),
            maturities: [
                maturities.clone().fold(f64::MAX, f64::min),
                maturities.fold(0.0, f64::max),
            ],
            refine,
            names: "maturities",
        }
    }
}

/// One curve for each date, end to end on shared tenors (footnote 15); or else the flat `rate`.
fn read_curves(args: &Args) -> Result<Vec<ZeroCurve>, Refusal> {
    let (tenors, rates) = (args.numbers("zero_tenors")?, args.numbers("zero_rates")?);
    match (tenors.len(), rates.len()) {
        (0, 0) => Ok(vec![ZeroCurve::flat(args.number("rate")?)]),
        (each, all) if all == 0 || !all.is_multiple_of(each) => Err(Refusal::new(format!(
            "`zero_tenors` has {each} entries and `zero_rates` has {all}: give whole curves end to \
             end, each with a rate for every tenor"
        ))),
        (each, _) => (rates.chunks(each))
            .map(|rates| ZeroCurve::new(tenors.clone(), rates.to_vec()))
            .collect(),
    }
}

fn read_group_curves(args: &Args, groups: usize, curves: usize) -> Result<Vec<usize>, Refusal> {
    let labels = args.numbers("group_curves")?;
    if ![1, groups].contains(&labels.len()) {
        return Err(Refusal::new(format!(
            "`group_curves` has {} entries for {groups} `groups`: give one for each, or one for all",
            labels.len()
        )));
    }
    let index = |group: usize| match labels[group % labels.len()] {
        label if label.fract() == 0.0 && label < curves as f64 => Ok(label as usize),
        label => Err(Refusal::new(format!(
            "`group_curves` has {} at index {group}, and the last curve in `zero_rates` is {}: \
             give whole numbers that count the curves from 0",
            number_text(label),
            curves - 1
        ))),
    };
    (0..groups).map(index).collect()
}

/// The quotes on one lattice. It stays fixed while parameters move, so that residuals are smooth.
pub(super) struct Residuals<'a> {
    lattice: &'a Lattice,
    groups: Vec<Group>,
}

/// Each bond's (quote − model)/duration, and their sum.
struct Group {
    bonds: Vec<Leg>,
    sum: Leg,
}

/// The outcome for one process.
pub(super) struct Implied {
    pub(super) residuals: Vec<f64>,
    /// By group: the state that zeroes its residuals' sum, or else the end of the range that comes closest.
    pub(super) states: Vec<Result<f64, f64>>,
}

impl<'a> Residuals<'a> {
    pub(super) fn new(quotes: &Quotes, lattice: &'a Lattice) -> Self {
        let times = lattice.times();
        let residual = |quote: &Quote, curve: &ZeroCurve| {
            let [principal, coupons] = quote.schedule.legs(&times, curve, quotes.recovery);
            let mut residual = Leg::zero(times.len());
            residual.riskless = quote.price / quote.duration;
            residual.add_multiple(-1.0 / quote.duration, &principal);
            residual.add_multiple(-quote.coupon / quote.duration, &coupons);
            residual
        };
        let group = |(members, &curve): (&Vec<Quote>, &usize)| {
            let residual = |quote| residual(quote, &quotes.curves[curve]);
            let bonds: Vec<Leg> = members.iter().map(residual).collect();
            let mut sum = Leg::zero(times.len());
            bonds.iter().for_each(|bond| sum.add_multiple(1.0, bond));
            Group { bonds, sum }
        };
        Self {
            lattice,
            groups: zip(&quotes.groups, &quotes.group_curves)
                .map(group)
                .collect(),
        }
    }

    pub(super) fn under(&self, process: &Process) -> Result<Implied, Refusal> {
        let mesh = self.lattice.mesh;
        let curves = self
            .lattice
            .curves(process, 0..mesh.stencil(BEST_STATE).nodes().end)?;
        let curve = |state: f64| -> Vec<f64> {
            let stencil = mesh.stencil(state);
            curves.iter().map(|by_node| stencil.of(by_node)).collect()
        };
        let (mut residuals, mut states) = (Vec::new(), Vec::new());
        for Group { bonds, sum } in &self.groups {
            let state = implied_state(|state| sum.value(&curve(state)));
            let (Ok(used) | Err(used)) = state;
            let curve = curve(used);
            residuals.extend(bonds.iter().map(|bond| bond.value(&curve)));
            states.push(state);
        }
        Ok(Implied { residuals, states })
    }
}

/// The best state at which `gap` is zero, or else the whole state at which it is least.
///
/// There can be two: next to default, a long bond with a low coupon gains from early recovery.
fn implied_state(gap: impl Fn(f64) -> f64) -> Result<f64, f64> {
    let at_best = gap(BEST_STATE);
    let mut closest = (BEST_STATE, at_best);
    for state in (0..BEST_STATE as u32).rev().map(f64::from) {
        let here = gap(state);
        if (here < 0.0) != (at_best < 0.0) {
            return brent(&gap, state, state + 1.0, 0.0).ok_or(state);
        }
        if here.abs() < closest.1.abs() {
            closest = (state, here);
        }
    }
    Err(closest.0)
}
