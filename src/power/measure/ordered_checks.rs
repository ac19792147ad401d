//! Runs a spec's checks on a mistaken pricer, cheapest first, until one fails.

use std::collections::BTreeSet;

use rayon::prelude::*;

use crate::check::plan::{Subject, Task};
use crate::check::{Options, Pricers};
use crate::power::mistake::Mistake;
use crate::power::mistaken::Mistaken;
use crate::pricer::Cache;
use crate::spec::{Expr, Use, outputs_of};
use crate::value::Origin;

/// A table is tried a few cells at a time, the parts growing by this factor.
const FIRST_PART: usize = 4;
const GROWTH: usize = 4;
const LARGEST_PART: usize = 1 << 16;

/// The checks of one spec that price one model.
pub(super) struct OrderedChecks<'a> {
    model: String,
    /// Each with the outputs of the model that it reads.
    tasks: Vec<(Task<'a>, BTreeSet<&'a str>)>,
    pricers: &'a Pricers<'a>,
    /// A part of a table may ask for fewer outputs than the whole did, which is another question.
    known: Cache<'a>,
    options: &'a Options<'a>,
}

impl<'a> OrderedChecks<'a> {
    pub(super) fn new(
        model: &str,
        tasks: &'a [Task<'a>],
        pricers: &'a Pricers<'a>,
        options: &'a Options<'a>,
    ) -> Self {
        // The head of every table comes before the rest of any, and a property costs most of all.
        let mut ranked: Vec<((usize, bool), Task)> = Vec::new();
        for task in tasks {
            let spec = task.spec;
            match task.subject {
                Subject::Table(table, ref cells) => {
                    // A total needs all its rows at once.
                    let is_total =
                        |cell: &u32| matches!(table.subject_at(*cell).usage, Use::Totals);
                    let (totals, cells): (Vec<u32>, Vec<u32>) =
                        cells.iter().partition(|it| is_total(it));
                    let subject = Subject::Table(table, totals);
                    ranked.push(((usize::MAX, false), Task { spec, subject }));
                    let (mut rest, mut size) = (&cells[..], FIRST_PART);
                    while !rest.is_empty() {
                        let (part, later) = rest.split_at(size.min(rest.len()));
                        let subject = Subject::Table(table, part.to_vec());
                        ranked.push(((size, table.origin != Origin::Ours), Task { spec, subject }));
                        (rest, size) = (later, (size * GROWTH).min(LARGEST_PART));
                    }
                }
                Subject::Property(property) => {
                    ranked.push((
                        (usize::MAX, true),
                        Task {
                            spec,
                            subject: Subject::Property(property),
                        },
                    ));
                }
            }
        }
        ranked.sort_by_key(|(rank, _)| *rank);
        let with_outputs = ranked.into_iter().map(|(_, task)| {
            let outputs = outputs_read(&task, model);
            (task, outputs)
        });
        let tasks: Vec<_> = with_outputs
            .filter(|(_, outputs)| !outputs.is_empty())
            .collect();
        let known = Cache::bounded(pricers.chosen);
        let learning = pricers.with_chosen(&known);
        let parts = tasks
            .par_iter()
            .filter(|(task, _)| matches!(&task.subject, Subject::Table(_, cells) if cells.len() < LARGEST_PART));
        parts.for_each(|(task, _)| drop(task.first_failure(&learning, options)));
        Self {
            model: model.to_owned(),
            tasks,
            pricers,
            known: known.frozen(),
            options,
        }
    }

    /// The id of the first check that fails under `mistake`.
    pub(super) fn first_to_catch(&self, mistake: &Mistake) -> Option<String> {
        let mistaken = Mistaken {
            pricer: &self.known,
            model: &self.model,
            mistake,
            forgiving: true,
        };
        let pricers = self.pricers.with_chosen(&mistaken);
        let could_catch = |outputs: &BTreeSet<&str>| match mistake {
            Mistake::Biased { output, .. } => outputs.contains(&**output),
            _ => true,
        };
        self.tasks
            .iter()
            .filter(|(_, outputs)| could_catch(outputs))
            .find_map(|(task, _)| task.first_failure(&pricers, self.options))
    }
}

/// The outputs of `model` that a task reads, in its checks or through its variants' inputs.
fn outputs_read<'a>(task: &Task<'a>, model: &str) -> BTreeSet<&'a str> {
    let legs = &task.section().program.legs;
    let roots: Vec<&Expr> = match task.subject {
        Subject::Table(table, ref cells) => {
            let subjects: BTreeSet<u32> = cells
                .iter()
                .map(|&cell| table.cells.position(cell).subject)
                .collect();
            subjects
                .into_iter()
                .map(|subject| &table.subjects[subject as usize].expr)
                .collect()
        }
        Subject::Property(property) => {
            (property.claims().flat_map(|claim| claim.test.expressions()))
                .chain(&property.filter.1)
                .chain(
                    property
                        .covers
                        .iter()
                        .filter_map(|cover| cover.when.as_ref()),
                )
                .collect()
        }
    };
    let inputs = legs
        .iter()
        .flat_map(|leg| &leg.varying)
        .map(|(_, input)| input);
    let read = roots.into_iter().chain(inputs).flat_map(outputs_of);
    read.filter(|(leg, _)| &*legs[*leg].model.name == model)
        .map(|(_, name)| name)
        .collect()
}
