//! The inputs that the usage and fee models share.

use super::borrower::Borrower;
use super::factor::Factor;
use super::schedule::Schedule;
use crate::models::Args;
use crate::value::{Input, Range, Refusal, Role};

/// Far beyond any market, and small enough that no product of such inputs overflows.
pub(super) const SIZE: Range = Range::closed(0.0, 1e12);

/// A number that describes a borrower: one for a line, a list for a portfolio.
#[derive(Clone, Copy)]
pub(super) struct Trait {
    pub(super) name: &'static str,
    unit: &'static str,
    range: Range,
    role: Option<Role>,
    about: &'static str,
}

pub(super) const LIMIT: Trait = Trait {
    name: "limit",
    unit: "money",
    range: Range::POSITIVE,
    role: Some(Role::Amount),
    about: "Size of the line",
};
pub(super) const ALPHA: Trait = Trait {
    name: "alpha",
    unit: "multiplier",
    range: SIZE,
    role: None,
    about: "Withdrawal intensity per unit of base rate plus default intensity",
};
pub(super) const BASE_RATE: Trait = Trait::rate(
    "base_rate",
    "Part of the withdrawal intensity that owes nothing to credit",
);
pub(super) const LOADING: Trait = Trait {
    name: "loading",
    unit: "share",
    range: Range::SHARE,
    role: Some(Role::Share),
    about: "Weight of the common factor in the default intensity",
};
/// In the order of the fields of [`Factor`].
pub(super) const FACTOR: [Trait; 4] = [
    Trait::rate("lambda0", "Default intensity today"),
    Trait::rate("kappa", "Speed at which the default intensity reverts"),
    Trait::rate("theta", "Long-run mean of the default intensity"),
    Trait {
        name: "sigma",
        unit: "decimal",
        range: SIZE,
        role: Some(Role::Volatility),
        about: "Volatility of the default intensity",
    },
];

impl Trait {
    const fn rate(name: &'static str, about: &'static str) -> Self {
        Self {
            name,
            unit: "per year",
            range: SIZE,
            role: Some(Role::Rate),
            about,
        }
    }

    pub(super) fn single(self, default: f64) -> Input {
        let input = Input::number(self.name, self.unit, self.range);
        self.described(input, "").default(default)
    }

    /// The list by line, named in the plural.
    pub(super) fn list(self, default: &[f64]) -> Input {
        let input = Input::numbers(&format!("{}s", self.name), self.unit, self.range);
        self.described(input, ", by line").default(default.to_vec())
    }

    fn common(self, default: f64) -> Input {
        let input = Input::number(&format!("common_{}", self.name), self.unit, self.range);
        self.described(input, ", common factor").default(default)
    }

    fn described(self, mut input: Input, suffix: &str) -> Input {
        input.role = self.role;
        input.about(&format!("{}{suffix}", self.about))
    }
}

pub(super) fn own_factor(defaults: [f64; 4]) -> impl Iterator<Item = Input> {
    std::iter::zip(FACTOR, defaults).map(|(part, default)| part.single(default))
}

pub(super) fn jumps(most: f64) -> Input {
    Input::integer("jumps", "count", Range::closed(1.0, most))
        .default(100.0)
        .about("Number of equal withdrawals that fill a line")
}

/// What is common to all lines, and which usage is asked for.
pub(super) struct Outlook {
    pub(super) common: Factor,
    /// From today to the horizon.
    pub(super) schedule: Schedule,
    /// The number of withdrawals that fill a line.
    pub(super) jumps: usize,
    pub(super) confidence: f64,
}

impl Outlook {
    /// `thinnest_tail` is the least probability that the method resolves.
    pub(super) fn inputs(common_lambda0: f64, most_jumps: f64, thinnest_tail: f64) -> Vec<Input> {
        let common = std::iter::zip(FACTOR, [common_lambda0, 0.8, 0.015, 0.2]);
        let confidence = Range::closed(thinnest_tail, 1.0 - thinnest_tail);
        let rest = [
            Input::number("horizon", "years", Range::POSITIVE.at_most(1e4))
                .role(Role::Time)
                .default(1.0)
                .about("Time at which usage is measured"),
            jumps(most_jumps),
            Input::number("confidence", "probability", confidence)
                .role(Role::Share)
                .default(0.99)
                .about("Level of the quantile and the expected shortfall"),
        ];
        common
            .map(|(part, default)| part.common(default))
            .chain(rest)
            .chain(Schedule::inputs(SIZE))
            .collect()
    }

    pub(super) fn read(args: &Args) -> Result<Self, Refusal> {
        Ok(Self {
            common: Factor {
                start: args.number("common_lambda0")?,
                kappa: args.number("common_kappa")?,
                theta: args.number("common_theta")?,
                sigma: args.number("common_sigma")?,
            },
            schedule: Schedule::read(args, args.number("horizon")?)?,
            jumps: args.count("jumps")?,
            confidence: args.number("confidence")?,
        })
    }
}

/// A borrower, from a look-up of each trait by its name.
pub(super) fn read_borrower(
    loading: f64,
    number: impl Fn(&str) -> Result<f64, Refusal>,
) -> Result<Borrower, Refusal> {
    Ok(Borrower {
        alpha: number("alpha")?,
        base_rate: number("base_rate")?,
        own: Factor {
            start: number("lambda0")?,
            kappa: number("kappa")?,
            theta: number("theta")?,
            sigma: number("sigma")?,
        },
        loading,
    })
}
