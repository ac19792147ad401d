//! Judges a book's totals on the columns that its rows gave.

use super::claim::RowClaim;
use crate::check::book_stats::RowStats;
use crate::check::execute::NEEDS_ROUNDS;
use crate::check::job::{Job, Outcome};
use crate::check::{cell, findings, repeat};
use crate::run::{Check, Kind, Verdict};
use crate::spec::expr::Node;
use crate::spec::{Claim, Ref, Table, Totals};

/// Judges each selected total whose rows were all priced.
pub(super) fn check(job: &Job, table: &Table, outcome: &mut Outcome) {
    let Some(totals) = &table.totals else {
        return;
    };
    let columns = std::mem::take(&mut outcome.book.columns);
    let mut everything: Vec<usize> = (0..columns.rows.len()).collect();
    // Rows with the same inputs are priced together, whatever their order.
    everything.sort_unstable_by_key(|&position| columns.rows[position].0);
    let mut sets = Vec::new();
    if let Some(groups) = &table.groups {
        sets = vec![(None, Vec::new()); groups.members.len()];
        for &position in &everything {
            let group = groups.of_row[columns.rows[position].0 as usize];
            sets[group as usize].0 = Some(group);
            sets[group as usize].1.push(position);
        }
    }
    sets.push((None, everything));
    let times = sets.len();
    sets.retain(|(group, positions)| positions.len() == table.row_count(*group));
    for (group, positions) in sets {
        let point = columns.point(totals, &positions);
        for (index, (name, claim)) in totals.claims.iter().enumerate() {
            let id = job.spec.id(&table.total_id(group, name));
            let Some(judge) = RowClaim::new(claim, times).filter(|_| job.options.selects(&id))
            else {
                continue;
            };
            let file = job.spec.source.file.clone();
            let mut check = Check::new(id, Kind::Total, file, Some(claim.span.line));
            check.model = Some(table.section.model.clone());
            check.cell = Some((group.map_or(0, |group| group + 1), index as u32));
            let read = columns_read(totals, claim);
            let legs = repeat::legs_of(read.iter().map(|&index| &totals.columns[index]));
            let covers = totals.covers.get(&(group, index));
            let cover = covers.and_then(|covers| findings::applicable(job, covers, &legs));
            let (mut stats, patterns) = (RowStats::default(), &mut outcome.book.patterns);
            let rounds = |&index: &usize| table.section.program.rounds(&totals.columns[index]);
            if job.options.one_round && read.iter().any(|index| rounds(index) > 1) {
                check.conclude(Verdict::Untested, NEEDS_ROUNDS);
                outcome.checks.push(check);
                continue;
            }
            let judged = match columns.problem(table, group, &read) {
                Some(error) => {
                    (patterns.needed).extend(cover.map(|(it, _)| (it.pattern, it.finding)));
                    Err(error)
                }
                None => judge.judge(&mut check, (job, &point), cover, (&mut stats, patterns)),
            };
            let is_reached = read.iter().any(|it| columns.reached.contains(it))
                || read.iter().all(|it| !totals.columns[*it].reads_output());
            match judged {
                Err(error) => cell::conclude_invalid(&mut check, &error),
                // One group may well have nothing to test, as long as the whole book has.
                Ok(()) if !(stats.is_tested && is_reached) && group.is_none() => {
                    check.conclude(Verdict::Fail, "it never gets past its guard to a value");
                }
                Ok(()) => {}
            }
            if let Some(detail) = check.detail.as_mut().filter(|_| check.verdict.is_red()) {
                detail.place = Some(job.spec.source.place(claim.span));
            }
            outcome.checks.push(check);
        }
    }
}

/// The columns that a total reads, by index.
pub(in crate::check) fn columns_read(totals: &Totals, claim: &Claim) -> Vec<usize> {
    let mut read = Vec::new();
    for expr in claim.test.expressions() {
        expr.visit(&mut |node| match node {
            Node::Leaf(Ref::Variable(index)) => read.push(*index),
            Node::Leaf(Ref::Output { name, .. }) => {
                read.extend(
                    totals
                        .program
                        .variables
                        .iter()
                        .position(|it| **it == **name),
                );
            }
            _ => {}
        });
    }
    read
}
