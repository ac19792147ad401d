//! What an engine can be asked for, and how it answers.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Quantity {
    Price,
    ExpectedPayoff,
    VanillaCap,
    KnockoutProbability,
    TermOutValue,
    PrepaymentValue,
    Delta,
    Vega,
}

impl Quantity {
    pub(super) const ALL: [Self; 8] = [
        Self::Price,
        Self::ExpectedPayoff,
        Self::VanillaCap,
        Self::KnockoutProbability,
        Self::TermOutValue,
        Self::PrepaymentValue,
        Self::Delta,
        Self::Vega,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Price => "price",
            Self::ExpectedPayoff => "expected_payoff",
            Self::VanillaCap => "vanilla_cap",
            Self::KnockoutProbability => "knockout_probability",
            Self::TermOutValue => "term_out_value",
            Self::PrepaymentValue => "prepayment_value",
            Self::Delta => "delta",
            Self::Vega => "vega",
        }
    }
}

/// A quantity's value for a notional of 1.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Estimate {
    pub(super) value: f64,
    /// One path has none.
    pub(super) standard_error: Option<f64>,
}
