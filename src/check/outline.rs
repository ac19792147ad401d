//! Describes specs for the run's record.

use crate::run::{
    ClaimOutline, Column, FindingOutline, PropertyOutline, SpecOutline, TableOutline,
};
use crate::spec::{Finding, Property, Spec, Table};

/// A spec without its tables and properties, with the findings that apply to `pricers`.
pub(super) fn spec(spec: &Spec, pricers: &[&str]) -> SpecOutline {
    let applies = |finding: &&Finding| {
        finding
            .pricer
            .as_deref()
            .is_none_or(|name| pricers.contains(&name))
    };
    SpecOutline {
        name: spec.name.clone(),
        file: spec.source.file.to_string(),
        title: spec.title.clone(),
        source: spec.citation.clone(),
        drift: spec.drift,
        findings: spec.findings.iter().filter(applies).map(finding).collect(),
        ..SpecOutline::default()
    }
}

pub(super) fn table(table: &Table) -> TableOutline {
    let section = &table.section;
    let column = |(across, output): &(String, String)| Column {
        across: across.clone(),
        output: output.clone(),
    };
    TableOutline {
        name: section.name.clone(),
        at: section.at.clone(),
        says: section.says.clone(),
        origin: table.origin,
        model: section.model.to_string(),
        setup: section.written.clone(),
        tolerance: table.tolerance_text(),
        data_file: table.data_file.as_ref().map(|(file, _)| file.to_string()),
        units: table.units.clone(),
        given: table.given.clone(),
        columns: table.columns.iter().map(column).collect(),
        rows: table.row_labels.clone(),
        unchecked: table.unchecked,
    }
}

/// A property before any sample is judged.
pub(super) fn property(property: &Property) -> PropertyOutline {
    let section = &property.section;
    let claims = property.claims().map(|claim| ClaimOutline {
        text: claim.text.clone(),
        tolerance: claim.allowance,
        sigmas: claim.noise.map_or(0.0, |noise| noise.sigmas),
        max_se: claim.noise.and_then(|noise| noise.max_se),
    });
    PropertyOutline {
        name: section.name.clone(),
        at: section.at.clone(),
        says: section.says.clone(),
        model: section.model.to_string(),
        setup: section.written.clone(),
        claims: claims.collect(),
        over: section
            .program
            .variables
            .iter()
            .cloned()
            .zip(property.over.clone())
            .collect(),
        filter: property.filter.0.clone(),
        cases: property.cases,
        ..PropertyOutline::default()
    }
}

fn finding(finding: &Finding) -> FindingOutline {
    let waiver = finding.waiver.as_ref();
    FindingOutline {
        name: finding.name.clone(),
        kind: finding.kind,
        reason: finding.reason.clone(),
        line: finding.span.line,
        checks: finding.checks.iter().cloned().collect(),
        when: finding.when.clone(),
        owner: waiver.map(|waiver| waiver.owner.clone()),
        expires: waiver.map(|waiver| waiver.expires),
        up_to: finding.up_to.as_ref().map(|(_, text)| text.clone()),
        pricer: finding.pricer.clone(),
    }
}
