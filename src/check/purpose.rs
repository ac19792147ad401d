//! What a table or property is evidence of, told from the prices and columns that it reads.

use std::collections::{BTreeMap, BTreeSet};

use super::book::{columns_read, compared};
use crate::run::Purpose;
use crate::spec::expr::{Node, Op, Relation};
use crate::spec::{Expr, Property, Ref, Section, Subject, Table, Use, outputs_of};

/// The pricers that `exprs` read besides the one under test, and with `models` the other models.
fn challengers<'e>(
    section: &Section,
    exprs: impl IntoIterator<Item = &'e Expr>,
    models: bool,
) -> BTreeSet<String> {
    let name = |(leg, _): (usize, &str)| {
        let leg = &section.program.legs[leg];
        let model = Some(&leg.model.name).filter(|it| models && **it != section.model);
        Some(leg.pricer.as_ref().or(model)?.to_string())
    };
    let outputs = exprs.into_iter().flat_map(outputs_of);
    outputs.filter_map(name).collect()
}

/// Another model is a challenger only where the two must agree: a bound by it is a law.
fn asks_for_agreement(expr: &Expr) -> bool {
    let mut found = false;
    expr.visit(&mut |node| {
        found |= match node {
            Node::Apply(Op::Compare(Relation::Near), _) => true,
            Node::Apply(Op::Function(function), _) => function.name == "abs",
            _ => false,
        };
    });
    found
}

pub(super) fn challengers_of_property(property: &Property) -> Vec<String> {
    let exprs = property.claims().flat_map(|it| it.test.expressions());
    let of = |expr| challengers(&property.section, [expr], asks_for_agreement(expr));
    Vec::from_iter(BTreeSet::from_iter(exprs.flat_map(of)))
}

pub(super) fn challengers_of_table(table: &Table) -> Vec<String> {
    let exprs = table.subjects.iter().map(|subject| &subject.expr);
    Vec::from_iter(challengers(&table.section, exprs, true))
}

/// The purpose of each of a book's `holds`, and then of each of its `totals`.
pub(super) fn of_claims(table: &Table) -> Vec<Purpose> {
    let mut all = Vec::new();
    for subject in &table.subjects {
        if let Use::Holds(_) = subject.usage {
            let agrees = asks_for_agreement(&subject.expr);
            all.push(purpose(&table.section, &[&subject.expr], agrees));
        }
    }
    if let Some(totals) = &table.totals {
        for (_, claim) in &totals.claims {
            let read = columns_read(totals, claim).into_iter();
            let read: Vec<&Expr> = read.map(|index| &totals.columns[index]).collect();
            let agrees = claim.test.expressions().any(asks_for_agreement);
            all.push(purpose(&table.section, &read, agrees));
        }
    }
    all
}

fn purpose(section: &Section, exprs: &[&Expr], asks_for_agreement: bool) -> Purpose {
    let legs = &section.program.legs;
    let inputs = legs.iter().flat_map(|leg| &leg.varying);
    let priced: Vec<&Ref> = inputs.flat_map(|(_, input)| input.leaves()).collect();
    let reads = |wanted: &dyn Fn(&Ref) -> bool| exprs.iter().flat_map(|it| it.leaves()).any(wanted);
    if !challengers(section, exprs.iter().copied(), asks_for_agreement).is_empty() {
        Purpose::Benchmark
    } else if reads(&|leaf| matches!(leaf, Ref::Variable(_)) && !priced.contains(&leaf)) {
        Purpose::Outcome
    } else if reads(&|leaf| matches!(leaf, Ref::Output { leg, .. } if legs[*leg].variant.is_some()))
    {
        Purpose::Sensitivity
    } else {
        Purpose::Law
    }
}

/// By claim, `a` and `b` where it is `a ~= b`, `abs(a - b) <= limit` or the like, on plain names.
pub(super) fn sides(table: &Table) -> BTreeMap<String, [String; 2]> {
    let program = &table.section.program;
    let name = |side: &Expr| match side {
        Node::Leaf(Ref::Output { leg, name }) => {
            Some(format!("{}{name}", program.legs[*leg].label))
        }
        Node::Leaf(Ref::Variable(index)) => program.variables.get(*index).cloned(),
        _ => None,
    };
    let of = |subject: &Subject| {
        let [a, b] = compared(&subject.expr).filter(|_| matches!(subject.usage, Use::Holds(_)))?;
        Some((subject.name.clone(), [name(a)?, name(b)?]))
    };
    table.subjects.iter().filter_map(of).collect()
}
