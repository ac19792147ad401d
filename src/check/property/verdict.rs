//! From the tallies and any finding to a property's verdict.

use jiff::civil::Date;

use super::tally::Tally;
use crate::check::findings;
use crate::run::Verdict;
use crate::spec::Finding;
use crate::spec::expr::EvalError;
use crate::value::FindingKind;
use crate::value::printed::Unit;

/// What a verdict rests on. Indices are of a tally, and of a claim within it.
#[derive(Clone, Debug, PartialEq)]
pub(super) enum Reason {
    Nothing,
    Unjudged {
        tally: usize,
    },
    /// A refusal or NaN that a waiver covers.
    Waived {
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

pub(super) struct Decision {
    pub(super) verdict: Verdict,
    pub(super) reason: Reason,
    /// Why the finding does not cover the failure.
    pub(super) not_covered: Option<String>,
}

impl Decision {
    pub(super) fn is_stale(&self) -> bool {
        self.reason == Reason::StaleFinding
    }

    fn new(verdict: Verdict, reason: Reason) -> Self {
        let not_covered = None;
        Self {
            verdict,
            reason,
            not_covered,
        }
    }
}

pub(super) fn decide(tallies: &[&Tally], finding: Option<&Finding>, as_of: Date) -> Decision {
    if let Some(decision) = beyond_findings(tallies, finding) {
        return decision;
    }
    let failure = breach(tallies, false).or_else(|| no_witness(tallies));
    match (finding, failure) {
        (None, None) => Decision::new(Verdict::Pass, Reason::Nothing),
        (None, Some(failure)) => Decision::new(Verdict::Fail, failure),
        (Some(finding), failure) if finding.when.is_some() => bounded(
            within_when(tallies, finding, failure),
            tallies,
            finding,
            as_of,
        ),
        (Some(_), None) => Decision::new(Verdict::Fail, Reason::StaleFinding),
        (Some(finding), Some(reason)) => bounded(
            Decision::new(finding.kind.into(), reason),
            tallies,
            finding,
            as_of,
        ),
    }
}

/// A breach that fails in its own right, whatever else went wrong at other samples.
pub(super) fn uncovered_breach(
    tallies: &[&Tally],
    finding: Option<&Finding>,
    as_of: Date,
) -> Option<Reason> {
    let covers = |finding: &Finding| {
        finding.when.is_none()
            && findings::beyond_terms(finding, worst_gap(tallies), Unit::ONE, as_of).is_none()
    };
    breach(tallies, false).filter(|_| !finding.is_some_and(covers))
}

/// The decision, or a failure if the finding that it rests on has expired or is exceeded.
fn bounded(decision: Decision, tallies: &[&Tally], finding: &Finding, as_of: Date) -> Decision {
    let gap = worst_gap(tallies).filter(|_| no_witness(tallies).is_none());
    match findings::beyond_terms(finding, gap, Unit::ONE, as_of) {
        not_covered @ Some(_) if !decision.verdict.is_red() => Decision {
            verdict: Verdict::Fail,
            not_covered,
            ..decision
        },
        _ => decision,
    }
}

/// The largest gap of any breach, if all can be measured.
pub(super) fn worst_gap(tallies: &[&Tally]) -> Option<f64> {
    let mut claim_stats = tallies.iter().flat_map(|tally| &tally.claim_stats);
    claim_stats.try_fold(0.0, |worst: f64, stats| {
        (!stats.has_unmeasured_gap).then(|| worst.max(stats.worst_gap.width))
    })
}

/// What no finding covers: the pricer's failure, an invalid value, or too little evidence.
fn beyond_findings(tallies: &[&Tally], finding: Option<&Finding>) -> Option<Decision> {
    let unanswered = |tally: &&Tally| {
        (tally.errors.first()).is_some_and(|error| matches!(error.what, EvalError::Unanswered(_)))
    };
    if let Some(tally) = tallies.iter().position(unanswered) {
        return Some(Decision::new(Verdict::Error, Reason::Unjudged { tally }));
    }
    if let Some(tally) = tallies.iter().position(|tally| !tally.errors.is_empty()) {
        return Some(Decision::new(Verdict::Fail, Reason::Unjudged { tally }));
    }
    let is_all_waived = |tally: &&Tally| tally.waived.is_some() && tally.judged == 0;
    if let Some(finding) = finding.filter(|_| tallies.iter().any(is_all_waived)) {
        return Some(covers_whole_domain(finding));
    }
    let (problem, remedy) = tallies.iter().find_map(|tally| tally.inconclusive())?;
    Some(Decision::new(Verdict::Fail, Reason::Other(problem, remedy)))
}

fn covers_whole_domain(finding: &Finding) -> Decision {
    let problem = format!(
        "the {} `{}` covers the whole domain",
        finding.kind, finding.name
    );
    let remedy = match finding.kind {
        FindingKind::Limitation => {
            "narrow its `when`; a claim that is false throughout is an erratum"
        }
        _ => "narrow its `when`, or list the property under `untested`",
    };
    Decision::new(Verdict::Fail, Reason::Other(problem, remedy))
}

/// The decision under a finding that covers a part of the domain. `failure` lies outside it.
fn within_when(tallies: &[&Tally], finding: &Finding, failure: Option<Reason>) -> Decision {
    let (kind, name) = (finding.kind, &finding.name);
    let is_limitation = kind == FindingKind::Limitation;
    if (is_limitation || finding.unanswered) && tallies.iter().any(|it| it.typical_outside == 0) {
        return covers_whole_domain(finding);
    }
    let not_covered = |reason, why| Decision {
        not_covered: Some(why),
        ..Decision::new(Verdict::Fail, reason)
    };
    let waived = tallies.iter().position(|tally| tally.waived.is_some());
    match (failure, breach(tallies, true), waived) {
        (Some(reason), ..) => not_covered(reason, format!("outside the {kind} `{name}`")),
        (None, Some(inside), _) if !is_limitation && finding.up_to.is_none() => not_covered(
            inside,
            format!("the waiver `{name}` has no `up_to`, so it covers no wrong value"),
        ),
        (None, Some(inside), _) => Decision::new(kind.into(), inside),
        (None, None, Some(tally)) => Decision::new(kind.into(), Reason::Waived { tally }),
        (None, None, None) => Decision::new(Verdict::Fail, Reason::StaleFinding),
    }
}

fn breach(tallies: &[&Tally], inside: bool) -> Option<Reason> {
    tallies.iter().enumerate().find_map(|(index, tally)| {
        let claim = tally
            .claim_stats
            .iter()
            .position(|stats| stats.first_breach(inside).is_some())?;
        Some(Reason::Breach {
            tally: index,
            claim,
            inside,
        })
    })
}

/// A claim that needs a witness and has neither one nor a breach.
fn no_witness(tallies: &[&Tally]) -> Option<Reason> {
    tallies.iter().enumerate().find_map(|(index, tally)| {
        let claim = tally
            .judges
            .iter()
            .zip(&tally.claim_stats)
            .position(|(judge, stats)| {
                !stats.witnessed && stats.breach.is_none() && judge.without_witness().is_some()
            })?;
        Some(Reason::NoWitness {
            tally: index,
            claim,
        })
    })
}
