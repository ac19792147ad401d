//! What tells one request from another.

use sha2::{Digest, Sha256};

use super::{Record, Request, Value};

/// A longer list stands in a key's bytes by its hash, so that they stay short.
const LONGEST_LIST: usize = 16;

/// No UTF-8 text holds this byte.
const END: u8 = 0xff;

/// A hash that two requests share if a pricer would be sent the same line for both.
///
/// Caches on disk hold keys, so a change to their bytes makes those miss.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Key(pub(crate) [u8; 16]);

impl Key {
    pub(crate) fn of(bytes: &[u8]) -> Self {
        let hash = Sha256::digest(bytes);
        Self(std::array::from_fn(|index| hash[index]))
    }

    /// Its first half, for a hash table.
    pub(crate) fn short(self) -> u64 {
        u128::from_le_bytes(self.0) as u64
    }
}

impl Request {
    /// The key of the model, inputs, seed and wanted outputs.
    pub(crate) fn key(&self) -> Key {
        Key::of(&self.key_bytes())
    }

    /// The key of the model, inputs and seed, whatever outputs are wanted.
    pub(crate) fn case_key(&self) -> Key {
        Key::of(&self.case_bytes())
    }

    /// What [`Request::key`] hashes. In this order, requests that differ little are neighbours.
    pub(crate) fn key_bytes(&self) -> Vec<u8> {
        let mut bytes = self.case_bytes();
        bytes.push(u8::from(self.outputs.is_some()));
        (self.output_names()).for_each(|name| put_text(name, &mut bytes));
        bytes
    }

    fn case_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::with_capacity(512);
        put_text(&self.model, &mut bytes);
        put_record(&self.inputs, &mut bytes);
        bytes.extend(self.seed.to_le_bytes());
        bytes
    }
}

fn put_text(text: &str, bytes: &mut Vec<u8>) {
    bytes.extend(text.as_bytes());
    bytes.push(END);
}

fn put_record(record: &Record, bytes: &mut Vec<u8>) {
    bytes.extend((record.len() as u64).to_le_bytes());
    for (name, value, shared) in record.iter_shared() {
        put_text(name, bytes);
        let Some(shared) = shared else {
            put_value(value, bytes);
            continue;
        };
        bytes.extend(shared.key_bytes(|| {
            let mut own = Vec::new();
            put_value(value, &mut own);
            own.shrink_to_fit();
            own
        }));
    }
}

fn put_value(value: &Value, bytes: &mut Vec<u8>) {
    match value {
        Value::Bool(flag) => bytes.extend([1, u8::from(*flag)]),
        Value::Number(number) if number.is_finite() => {
            bytes.push(2);
            // Adding zero turns -0 into 0, as the protocol does.
            bytes.extend((number + 0.0).to_be_bytes());
        }
        // The protocol sends these as text.
        Value::None | Value::Number(_) => put_value(&Value::Text(value.to_string()), bytes),
        Value::Text(text) => {
            bytes.push(3);
            put_text(text, bytes);
        }
        Value::List(entries) => {
            let start = bytes.len();
            bytes.push(4);
            entries.iter().for_each(|entry| put_value(entry, bytes));
            bytes.push(END);
            if entries.len() > LONGEST_LIST {
                let hash = Key::of(&bytes[start..]);
                bytes.truncate(start);
                bytes.push(6);
                bytes.extend(hash.0);
            }
        }
        Value::Map(record) => {
            bytes.push(5);
            put_record(record, bytes);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_are_equal_exactly_where_the_lines_sent_are() {
        let long = |last: f64| Value::from([vec![1.0; 99], vec![last]].concat());
        let values = [
            Value::None,
            "none".into(),
            f64::NAN.into(),
            (-f64::NAN).into(),
            "NaN".into(),
            0.0.into(),
            (-0.0).into(),
            "0".into(),
            false.into(),
            vec![0.0].into(),
            vec![vec![0.0]].into(),
            Value::Map(Record::new().with("x", 0.0)),
            long(1.0),
            long(2.0),
        ];
        let request = |value: &Value| Request::new("m", Record::new().with("x", value.clone()));
        let line = |value| serde_json::to_string(value).unwrap();
        for a in &values {
            for b in &values {
                let is_same = request(a).key() == request(b).key();
                assert_eq!(is_same, line(a) == line(b), "{a:?} {b:?}");
            }
        }
        let base = request(&long(1.0));
        assert!(base.key_bytes().len() < 64);
        assert_ne!(base.key(), base.clone().with_seed(1).key());
        assert_ne!(base.key(), base.clone().with_outputs(["y"]).key());
    }
}
