//! From the tallies and any finding to a property's verdict.

use jiff::civil::Date;

use super::tally::Tally;
use crate::check::excuse;
use crate::run::Verdict;
use crate::spec::Finding;
use crate::spec::expr::Halt;
use crate::value::FindingKind;
use crate::value::printed::Unit;

/// What a verdict rests on. Indices are of a tally, and of a claim within it.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Ground {
    Nothing,
    Halt {
        tally: usize,
    },
    Breach {
        tally: usize,
        claim: usize,
        inside: bool,
    },
    NoWitness {
        tally: usize,
        claim: usize,
    },
    /// A reason of its own, and the remedy.
    Other(String, &'static str),
    /// The property holds although a finding says that it does not.
    StaleFinding,
}

pub(super) struct Ruling {
    pub(super) verdict: Verdict,
    pub(super) ground: Ground,
    /// Why the finding does not excuse the failure.
    pub(super) unexcused: Option<String>,
}

impl Ruling {
    fn new(verdict: Verdict, ground: Ground) -> Self {
        let unexcused = None;
        Self {
            verdict,
            ground,
            unexcused,
        }
    }
}

pub(super) fn rule(tallies: &[Tally], finding: Option<&Finding>, as_of: Date) -> Ruling {
    if let Some(ruling) = inexcusable(tallies) {
        return ruling;
    }
    let failure = breach(tallies, false).or_else(|| no_witness(tallies));
    match (finding, failure) {
        (None, None) => Ruling::new(Verdict::Pass, Ground::Nothing),
        (None, Some(failure)) => Ruling::new(Verdict::Fail, failure),
        (Some(finding), failure) if finding.kind == FindingKind::Limitation => bounded(
            limitation(tallies, finding, failure),
            tallies,
            finding,
            as_of,
        ),
        (Some(_), None) => Ruling::new(Verdict::Fail, Ground::StaleFinding),
        (Some(finding), Some(ground)) => bounded(
            Ruling::new(finding.kind.into(), ground),
            tallies,
            finding,
            as_of,
        ),
    }
}

/// A breach that fails in its own right, whatever else went wrong at other samples.
pub(super) fn uncovered_breach(
    tallies: &[Tally],
    finding: Option<&Finding>,
    as_of: Date,
) -> Option<Ground> {
    let covers = |finding: &Finding| {
        finding.kind != FindingKind::Limitation
            && excuse::beyond_terms(finding, worst_gap(tallies), Unit::ONE, as_of).is_none()
    };
    breach(tallies, false).filter(|_| !finding.is_some_and(covers))
}

/// The ruling, or a failure if the finding that it rests on has expired or is exceeded.
fn bounded(ruling: Ruling, tallies: &[Tally], finding: &Finding, as_of: Date) -> Ruling {
    let gap = worst_gap(tallies).filter(|_| no_witness(tallies).is_none());
    match excuse::beyond_terms(finding, gap, Unit::ONE, as_of) {
        unexcused @ Some(_) if !ruling.verdict.is_red() => Ruling {
            verdict: Verdict::Fail,
            unexcused,
            ..ruling
        },
        _ => ruling,
    }
}

/// The largest gap of any breach, if all can be measured.
fn worst_gap(tallies: &[Tally]) -> Option<f64> {
    let mut standings = tallies.iter().flat_map(|tally| &tally.standings);
    standings.try_fold(0.0, |worst: f64, standing| {
        (!standing.has_unmeasured_gap).then(|| worst.max(standing.worst_gap.width))
    })
}

/// What no finding covers: the pricer's failure, an invalid value, or too little evidence.
fn inexcusable(tallies: &[Tally]) -> Option<Ruling> {
    let unanswered = |tally: &Tally| {
        (tally.halt.as_ref()).is_some_and(|halt| matches!(halt.what, Halt::Unanswered(_)))
    };
    if let Some(tally) = tallies.iter().position(unanswered) {
        return Some(Ruling::new(Verdict::Error, Ground::Halt { tally }));
    }
    if let Some(tally) = tallies.iter().position(|tally| tally.halt.is_some()) {
        return Some(Ruling::new(Verdict::Fail, Ground::Halt { tally }));
    }
    let (problem, remedy) = tallies.iter().find_map(Tally::inconclusive)?;
    Some(Ruling::new(Verdict::Fail, Ground::Other(problem, remedy)))
}

fn limitation(tallies: &[Tally], finding: &Finding, failure: Option<Ground>) -> Ruling {
    let name = &finding.name;
    if tallies.iter().any(|tally| tally.typical_outside == 0) {
        let problem = format!("the limitation `{name}` covers the whole domain");
        let remedy = "narrow its `when`; a claim that is false throughout is an erratum";
        return Ruling::new(Verdict::Fail, Ground::Other(problem, remedy));
    }
    match (failure, breach(tallies, true)) {
        (Some(ground), _) => Ruling {
            unexcused: Some(format!("outside the limitation `{name}`")),
            ..Ruling::new(Verdict::Fail, ground)
        },
        (None, Some(inside)) => Ruling::new(Verdict::Limitation, inside),
        (None, None) => Ruling::new(Verdict::Fail, Ground::StaleFinding),
    }
}

fn breach(tallies: &[Tally], inside: bool) -> Option<Ground> {
    tallies.iter().enumerate().find_map(|(index, tally)| {
        let claim = tally
            .standings
            .iter()
            .position(|standing| standing.first_breach(inside).is_some())?;
        Some(Ground::Breach {
            tally: index,
            claim,
            inside,
        })
    })
}

/// A claim that needs a witness and has neither one nor a breach.
fn no_witness(tallies: &[Tally]) -> Option<Ground> {
    tallies.iter().enumerate().find_map(|(index, tally)| {
        let claim = tally
            .trials
            .iter()
            .zip(&tally.standings)
            .position(|(trial, standing)| {
                !standing.witnessed
                    && standing.breach.is_none()
                    && trial.without_witness().is_some()
            })?;
        Some(Ground::NoWitness {
            tally: index,
            claim,
        })
    })
}
