//! Many similar records, each held as its differences from an earlier one.

use serde::{Deserialize, Serialize};

use super::{Record, Value};

/// How many of the latest bases a new record is compared with.
const RECENT_BASES: usize = 16;

/// Records that take about ten bytes for each number that changes.
#[derive(Clone, Default)]
pub(crate) struct PackedRecords {
    bases: Vec<Record>,
    /// For each record: the index of its base, each [`Change`], and `None`.
    bytes: Vec<u8>,
}

/// A slot, and the value that replaces the base's.
type Change<'a> = Option<(usize, Scalar<'a>)>;

#[derive(Serialize, Deserialize)]
enum Scalar<'a> {
    Number(Number),
    Text(&'a str),
    Bool(bool),
}

/// A number that takes half the room if it has few digits, as most typed ones do.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub(crate) enum Number {
    Millionths(i32),
    Other(f64),
}

impl From<f64> for Number {
    fn from(number: f64) -> Self {
        let short = Self::Millionths((number * 1e6 + 0.5_f64.copysign(number)) as i32);
        match f64::from(short).to_bits() == number.to_bits() {
            true => short,
            false => Self::Other(number),
        }
    }
}

impl From<Number> for f64 {
    fn from(number: Number) -> Self {
        match number {
            Number::Millionths(count) => f64::from(count) / 1e6,
            Number::Other(number) => number,
        }
    }
}

impl PackedRecords {
    /// Adds a record, and tells where it starts.
    pub(crate) fn push(&mut self, record: &Record) -> usize {
        let start = self.bytes.len();
        let mut recent = self.bases.iter().enumerate().rev().take(RECENT_BASES);
        let fits = |(index, base): (usize, &Record)| {
            self.bytes.truncate(start);
            write(&index, &mut self.bytes);
            write_changes(record, base, &mut self.bytes).is_some()
        };
        if !recent.any(fits) {
            self.bytes.truncate(start);
            write(&self.bases.len(), &mut self.bytes);
            self.bases.push(record.clone());
        }
        write(&Change::None, &mut self.bytes);
        start
    }

    pub(crate) fn get(&self, start: usize) -> Record {
        let mut bytes = &self.bytes[start..];
        let mut record = self.bases[take::<usize>(&mut bytes)].clone();
        while let Some((slot, value)) = take::<Change>(&mut bytes) {
            let value = match value {
                Scalar::Number(number) => f64::from(number).into(),
                Scalar::Text(text) => text.into(),
                Scalar::Bool(flag) => flag.into(),
            };
            record.set_slot(slot, value);
        }
        record
    }

    /// Every record has the names of one of these, and the type of each of its values.
    pub(crate) fn bases(&self) -> &[Record] {
        &self.bases
    }

    /// How many bytes it has packed.
    pub(crate) fn size(&self) -> usize {
        self.bytes.len()
    }

    pub(crate) fn shrink(&mut self) {
        self.bytes.shrink_to_fit();
    }
}

/// Fails if `record` differs from `base` in a name, a type, a list or a map.
fn write_changes(record: &Record, base: &Record, bytes: &mut Vec<u8>) -> Option<()> {
    for (slot, new, old) in record.changes_from(base)? {
        let value = match (new, old) {
            (Value::Number(number), Value::Number(_)) => Scalar::Number((*number).into()),
            (Value::Text(text), Value::Text(_)) => Scalar::Text(text),
            (Value::Bool(flag), Value::Bool(_)) => Scalar::Bool(*flag),
            _ => return None,
        };
        write(&Some((slot, value)), bytes);
    }
    Some(())
}

/// Appends `value` in the form that [`take`] reads.
pub(crate) fn write(value: &impl Serialize, bytes: &mut Vec<u8>) {
    *bytes = postcard::to_extend(value, std::mem::take(bytes)).expect("memory is writable");
}

/// Reads the value that [`write`] put at the start of `bytes`, and moves past it.
pub(crate) fn take<'a, T: Deserialize<'a>>(bytes: &mut &'a [u8]) -> T {
    let (value, rest) = postcard::take_from_bytes(bytes).expect("`write` wrote these bytes");
    *bytes = rest;
    value
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn records_come_back_whole_whatever_changes_between_them() {
        let record = |turn: u32| {
            let other: Value = match turn % 7 {
                0 => vec![f64::from(turn % 40)].into(),
                1 => Value::None,
                2 => turn.to_string().as_str().into(),
                3 => turn.is_multiple_of(2).into(),
                _ => f64::from(turn % 5).into(),
            };
            let name = ["y", "z"][usize::from(turn.is_multiple_of(11))];
            Record::new().with("x", f64::from(turn)).with(name, other)
        };
        let mut packed = PackedRecords::default();
        let starts = Vec::from_iter((0..2000).map(|turn| packed.push(&record(turn))));
        for (turn, start) in (0..).zip(starts) {
            assert_eq!(packed.get(start), record(turn));
        }
    }

    #[test]
    fn a_number_keeps_every_bit() {
        let odd = [-0.0, 0.1 + 0.2, 2147.483648, 1e-7, f64::NAN, f64::INFINITY];
        for number in [0.0, 0.04, -123.456789].into_iter().chain(odd) {
            let packed = Number::from(number);
            assert_eq!(f64::from(packed).to_bits(), number.to_bits());
            let is_odd = odd.iter().any(|it| it.to_bits() == number.to_bits());
            assert_eq!(matches!(packed, Number::Other(_)), is_odd, "{number}");
        }
    }

    #[test]
    fn records_that_share_a_list_hold_it_once() {
        let base = Record::new().with("curve", vec![0.5; 500]);
        let mut packed = PackedRecords::default();
        for row in 0..1000 {
            packed.push(&base.clone().with("x", f64::from(row)));
        }
        assert_eq!(packed.bases().len(), 1);
        assert!(packed.size() < 15 * 1000);
    }
}
