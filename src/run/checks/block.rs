//! Packs the checks of one table into about a hundred bytes each.

use std::sync::{Arc, OnceLock};

use serde::{Deserialize, Serialize};

use crate::run::Check;
use crate::value::packed::{Number, PackedRecords, take, write};
use crate::value::{Inputs, Value};

/// How many of the latest shapes a new check is compared with.
const RECENT_SHAPES: usize = 16;

/// Some checks whose ids start alike.
#[derive(Clone, Default)]
pub(super) struct Block {
    pub(super) shapes: Vec<Shape>,
    /// A [`Record`] for each check, and where each starts.
    records: Vec<u8>,
    starts: Vec<u32>,
    /// What records point to, so that neighbours can share it.
    parts: Vec<u8>,
    /// Where the latest text and tolerance of each column stand in `parts`.
    latest: Vec<u32>,
    inputs: PackedRecords,
    /// The latest of those and where they start, which the other checks of their row share.
    latest_inputs: Option<(Arc<Inputs>, u32)>,
    /// The checks that have been lent out whole.
    lent: OnceLock<Vec<OnceLock<Box<Check>>>>,
}

/// What some checks have in common: all that a [`Record`] leaves out.
#[derive(Clone)]
pub(super) struct Shape {
    pub(super) check: Check,
    pub(super) count: usize,
}

/// The fields that differ from row to row.
#[derive(Serialize, Deserialize)]
struct Record<'a> {
    shape: u32,
    /// The id after the shape's.
    tail: &'a str,
    line: Option<u32>,
    cell: Option<(u32, u32)>,
    actual: Option<f64>,
    target: Option<Number>,
    message: &'a str,
    inputs: Option<u32>,
    /// Where these stand among the parts.
    expected: u32,
    tolerance: u32,
}

impl Block {
    pub(super) fn len(&self) -> usize {
        self.starts.len()
    }

    /// How many bytes it has packed.
    pub(super) fn size(&self) -> usize {
        self.records.len() + self.parts.len() + self.inputs.size()
    }

    /// Adds a check, the first `head` bytes of whose id are those of all the others.
    pub(super) fn push(&mut self, mut check: Check, head: usize) {
        let (line, cell, target) = (check.line.take(), check.cell.take(), check.target.take());
        let (inputs, expected) = (check.inputs.take(), check.expected.take());
        let (tail, tolerance) = (check.id.split_off(head), check.tolerance.take());
        let actual = check.actual.take_if(|it| it.as_number().is_some());
        let message = (check.detail.as_mut()).map(|detail| std::mem::take(&mut detail.message));
        let mut recent = self.shapes.iter().enumerate().rev().take(RECENT_SHAPES);
        let known = recent.find(|(_, shape)| shape.check == check);
        let shape = known.map(|(index, _)| index).unwrap_or_else(|| {
            self.shapes.push(Shape { check, count: 0 });
            self.shapes.len() - 1
        });
        self.shapes[shape].count += 1;
        let column = cell.map_or(0, |(_, column)| column as usize % RECENT_SHAPES);
        let record = Record {
            shape: shape as u32,
            tail: &tail,
            line,
            cell,
            actual: actual.as_ref().and_then(Value::as_number),
            target: target.map(Number::from),
            message: message.as_deref().unwrap_or_default(),
            inputs: inputs.map(|inputs| self.add_inputs(inputs)),
            expected: self.part(2 * column, &expected),
            tolerance: self.part(2 * column + 1, &tolerance),
        };
        self.starts.push(self.records.len() as u32);
        write(&record, &mut self.records);
        self.lent.take();
    }

    fn add_inputs(&mut self, inputs: Arc<Inputs>) -> u32 {
        match &self.latest_inputs {
            Some((latest, start)) if Arc::ptr_eq(latest, &inputs) => *start,
            _ => {
                let start = self.inputs.push(&inputs) as u32;
                self.latest_inputs.insert((inputs, start)).1
            }
        }
    }

    /// Where `value` stands among the parts, which is where it did last if it has not changed.
    fn part(&mut self, kind: usize, value: &impl Serialize) -> u32 {
        let start = self.parts.len();
        write(value, &mut self.parts);
        self.latest.resize(self.latest.len().max(kind + 1), 0);
        let (earlier, new) = self.parts.split_at(start);
        if earlier[self.latest[kind] as usize..].starts_with(new) {
            self.parts.truncate(start);
        } else {
            self.latest[kind] = start as u32;
        }
        self.latest[kind]
    }

    pub(super) fn shrink(&mut self) {
        self.records.shrink_to_fit();
        self.starts.shrink_to_fit();
        self.parts.shrink_to_fit();
        self.inputs.shrink();
    }

    /// The index of a check's shape, and the rest of its id.
    pub(super) fn name(&self, index: usize) -> (usize, &[u8]) {
        let (shape, tail): (u32, &[u8]) = read(&self.records, self.starts[index]);
        (shape as usize, tail)
    }

    pub(super) fn unpack(&self, index: usize) -> Check {
        let record: Record = read(&self.records, self.starts[index]);
        let shape = &self.shapes[record.shape as usize];
        let mut check = Check {
            line: record.line,
            cell: record.cell,
            target: record.target.map(f64::from),
            expected: read(&self.parts, record.expected),
            tolerance: read(&self.parts, record.tolerance),
            inputs: (record.inputs).map(|start| self.inputs.get(start as usize).into()),
            ..shape.check.clone()
        };
        check.id += record.tail;
        check.actual = record.actual.map(Value::Number).or(check.actual);
        if let Some(detail) = &mut check.detail {
            detail.message = record.message.to_owned();
        }
        check
    }

    pub(super) fn lend(&self, index: usize) -> &Check {
        let lent = self.lent.get_or_init(|| vec![OnceLock::new(); self.len()]);
        lent[index].get_or_init(|| Box::new(self.unpack(index)))
    }

    pub(super) fn shapes_mut(&mut self) -> impl Iterator<Item = &mut Check> {
        self.lent.take();
        self.shapes.iter_mut().map(|shape| &mut shape.check)
    }
}

fn read<'a, T: Deserialize<'a>>(bytes: &'a [u8], start: u32) -> T {
    take(&mut &bytes[start as usize..])
}
