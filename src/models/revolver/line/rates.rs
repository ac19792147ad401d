//! The riskless rates of each period: equation 4, and the reference rate of section II.1.

use std::ops::Range;

use crate::models::revolver::grid::Weighting;
use crate::models::zero_curve::ZeroCurve;

/// The riskless rates of one period.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Market {
    /// From the period's end to its start.
    pub(super) discount: f64,
    /// The period's own simple rate, less the reference rate.
    pub(super) basis: f64,
}

/// Consecutive periods that are valued as one: their basis is equal, and their discount factors close.
///
/// At each state they take the mean of those factors, weighted by how likely the borrower is to be
/// there in each. So the error is of second order in the band's width.
#[derive(Clone)]
pub(super) struct Band {
    periods: Range<usize>,
    /// With the lowest of the discount factors.
    pub(super) market: Market,
    highest: f64,
}

impl Band {
    pub(super) fn is_uniform(&self) -> bool {
        self.market.discount == self.highest
    }

    /// The rates at a state, from its sums under the band's two [`Rates::weightings`].
    pub(super) fn market_at(&self, weight: f64, discounted: f64) -> Market {
        // Where both sums are rounding error, any of the band's rates will do.
        let discount = (discounted / weight)
            .max(self.market.discount)
            .min(self.highest);
        Market {
            discount,
            ..self.market
        }
    }
}

pub(super) struct Rates {
    pub(super) markets: Vec<Market>,
    /// The discount factor from the start of each period to today.
    presents: Vec<f64>,
}

impl Rates {
    /// A `reference_tenor` of 0 stands for one period.
    pub(super) fn new(
        curve: &ZeroCurve,
        periods: usize,
        period: f64,
        reference_tenor: f64,
    ) -> Self {
        let market = |index: usize| {
            let start = index as f64 * period;
            let simple = |span: f64| match curve.forward(start, span) {
                rate if (rate * span).abs() < 1e-20 => rate,
                rate => libm::expm1(rate * span) / span,
            };
            Market {
                discount: libm::exp(-curve.forward(start, period) * period),
                basis: match reference_tenor {
                    0.0 => 0.0,
                    tenor => simple(period) - simple(tenor),
                },
            }
        };
        let markets: Vec<Market> = (0..periods).map(market).collect();
        let presents = markets.iter().scan(1.0, |present: &mut f64, market| {
            Some(std::mem::replace(present, *present * market.discount))
        });
        Self {
            presents: presents.collect(),
            markets,
        }
    }

    pub(super) fn periods(&self) -> usize {
        self.markets.len()
    }

    pub(super) fn is_flat(&self) -> bool {
        self.markets.iter().all(|market| *market == self.markets[0])
    }

    /// The periods from `first` on, in at least one band. Within each, discount factors differ by
    /// no more than the share `width`.
    pub(super) fn bands(&self, first: usize, width: f64) -> Vec<Band> {
        let open = |periods: Range<usize>, market: Market| Band {
            periods,
            market,
            highest: market.discount,
        };
        let opening = self.markets[first.min(self.periods() - 1)];
        let (mut bands, mut band) = (Vec::new(), open(first..first, opening));
        for (index, &market) in self.markets.iter().enumerate().skip(first) {
            let lowest = band.market.discount.min(market.discount);
            let highest = band.highest.max(market.discount);
            if market.basis == band.market.basis && highest <= lowest * (1.0 + width) {
                (band.periods.end, band.market.discount, band.highest) =
                    (index + 1, lowest, highest);
            } else {
                bands.push(std::mem::replace(&mut band, open(index..index + 1, market)));
            }
        }
        bands.push(band);
        bands
    }

    /// For each band in turn: discounting from the start of each period, and unless the band is
    /// uniform, from the end.
    pub(super) fn weightings(&self, bands: &[Band]) -> Vec<Weighting> {
        let mut weightings = Vec::new();
        for band in bands {
            let weighting = |weight: &dyn Fn(usize) -> f64| Weighting {
                first: band.periods.start,
                weights: band.periods.clone().map(weight).collect(),
            };
            weightings.push(weighting(&|index| self.presents[index]));
            if !band.is_uniform() {
                weightings.push(weighting(&|index| {
                    self.presents[index] * self.markets[index].discount
                }));
            }
        }
        weightings
    }
}
