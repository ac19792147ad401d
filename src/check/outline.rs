//! Describes specs for the run's record.

use std::collections::{BTreeMap, BTreeSet};

use super::purpose;
use crate::run::{
    BookOutline, CaseOutline, ClaimOutline, Column, FindingOutline, NoiseOutline, PropertyOutline,
    SpecOutline, TableOutline,
};
use crate::spec::expr::{Node, Op, Relation};
use crate::spec::{Claim, Finding, Property, Spec, Table, Test, Use};
use crate::value::{FindingKind, Key, Record};

/// The cases of a larger book are not recorded one by one.
const MOST_CASES: usize = 10_000;

/// A spec without its tables and properties, with the findings that apply to `pricers`.
pub(super) fn spec(spec: &Spec, pricers: &[&str]) -> SpecOutline {
    // An observation has no check to fail in its place, so leaving it out would hide it.
    let applies = |finding: &&Finding| {
        finding.kind == FindingKind::Observation
            || (finding.pricer.as_deref()).is_none_or(|name| pricers.contains(&name))
    };
    SpecOutline {
        name: spec.name.clone(),
        file: spec.source.file.to_string(),
        title: spec.title.clone(),
        source: spec.citation.clone(),
        drift: spec.drift,
        validation: spec.validation.clone(),
        data_files: spec
            .data_files
            .iter()
            .map(|(file, _)| file.clone())
            .collect(),
        findings: spec.findings.iter().filter(applies).map(finding).collect(),
        definition: Some(spec.definition.clone()),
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
        reading: section.reading.as_deref().map(str::to_owned),
        challengers: purpose::challengers_of_table(table),
        origin: table.origin,
        model: section.model.to_string(),
        setup: section.written.clone(),
        tolerance: table.tolerance_text(),
        outputs: outputs(table),
        data_file: table.data_file.as_ref().map(|(file, _)| file.to_string()),
        units: table.units.clone(),
        given: table.given.clone(),
        columns: table.columns.iter().map(column).collect(),
        across: table.across.clone(),
        rows: table.row_labels.clone(),
        unchecked: table.unchecked,
        book: book(table),
    }
}

fn book(table: &Table) -> Option<BookOutline> {
    let totals = table.totals.iter().flat_map(|totals| &totals.claims);
    let mut book = BookOutline {
        key: table.keys.as_ref().map(|keys| keys.name.clone()),
        group: table.groups.as_ref().map(|groups| groups.name.clone()),
        rows: table.row_count(None),
        across: table.across.clone(),
        totals: totals.map(|(name, it)| (name.clone(), claim(it))).collect(),
        purposes: purpose::of_claims(table),
        sides: purpose::sides(table),
        ..BookOutline::default()
    };
    let mut is_book = book.key.is_some();
    for subject in &table.subjects {
        match &subject.usage {
            Use::Expect => continue,
            Use::Holds(it) => book.holds.push((subject.name.clone(), claim(it))),
            Use::Show => book.show.push(subject.name.clone()),
            Use::Totals => {}
        }
        is_book = true;
    }
    if is_book && table.case_count() <= MOST_CASES {
        let cases = 0..table.case_count() as u32;
        book.cases = cases.map(|it| (table.key(it), case(table, it))).collect();
    }
    is_book.then_some(book)
}

fn case(table: &Table, case: u32) -> CaseOutline {
    let names = table.section.program.variables.iter();
    let values: Record = names.zip(table.case(case)).collect();
    let Key(hash) = Key::of(&serde_json::to_vec(&values).unwrap_or_default());
    let row = case as usize / table.across.len();
    CaseOutline {
        hash: format!("{:032x}", u128::from_be_bytes(hash)),
        group: (table.groups.as_ref()).map(|it| it.members[it.of_row[row] as usize].0.clone()),
    }
}

fn outputs(table: &Table) -> BTreeMap<String, Vec<NoiseOutline>> {
    let mut seen = BTreeSet::new();
    for cell in table.cells.typical_printed() {
        let bits =
            (table.noise(&cell)).map(|it| (it.sigmas.to_bits(), it.max_se.map(f64::to_bits)));
        seen.insert((cell.subject, bits));
    }
    let mut outputs: BTreeMap<String, Vec<NoiseOutline>> = BTreeMap::new();
    for (subject, bits) in seen {
        let noise = bits.map(|(sigmas, max_se)| NoiseOutline {
            sigmas: f64::from_bits(sigmas),
            max_se: max_se.map(f64::from_bits),
        });
        let name = table.subjects[subject as usize].name.clone();
        outputs.entry(name).or_default().extend(noise);
    }
    outputs
}

/// Whether some comparison may have to clear the tolerance.
fn is_strict(test: &Test) -> bool {
    use Relation::{Greater, Less};
    let mut is_strict = false;
    for expr in test.expressions() {
        expr.visit(&mut |node| {
            is_strict |= matches!(node, Node::Apply(Op::Not | Op::Compare(Less | Greater), _));
        });
    }
    is_strict
}

/// A property before any sample is judged.
pub(super) fn property(property: &Property) -> PropertyOutline {
    let section = &property.section;
    let claims = property.claims().map(claim);
    PropertyOutline {
        name: section.name.clone(),
        at: section.at.clone(),
        says: section.says.clone(),
        reading: section.reading.as_deref().map(str::to_owned),
        challengers: purpose::challengers_of_property(property),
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
        tracking: finding.tracking.clone(),
        expires: waiver.map(|waiver| waiver.expires),
        up_to: finding.up_to.as_ref().map(|(_, text)| text.clone()),
        pricer: finding.pricer.clone(),
    }
}

fn claim(claim: &Claim) -> ClaimOutline {
    ClaimOutline {
        text: claim.text.clone(),
        tolerance: claim.allowance,
        stated: claim.stated.is_some(),
        sigmas: claim.noise.map_or(0.0, |noise| noise.sigmas),
        max_se: claim.noise.and_then(|noise| noise.max_se),
        somewhere: matches!(claim.test, Test::Somewhere(_)),
        strict: is_strict(&claim.test),
    }
}
