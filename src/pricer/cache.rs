//! A pricer that remembers another's answers.

use std::collections::{BTreeMap, HashMap};
use std::sync::{PoisonError, RwLock};

use super::{Fault, Identity, Pricer};
use crate::value::{Answer, Record, Request, Signature, Value};

/// Asks its pricer each question once.
pub(crate) struct Cache<'a> {
    pricer: &'a dyn Pricer,
    known: RwLock<HashMap<Vec<u8>, (Request, Answer)>>,
    /// Whether new answers are kept. Those that will not be asked for again would only fill memory.
    learning: bool,
}

impl<'a> Cache<'a> {
    pub(crate) fn new(pricer: &'a dyn Pricer) -> Self {
        Self {
            pricer,
            known: RwLock::default(),
            learning: true,
        }
    }

    /// The cache with what it knows now, and will ever know.
    pub(crate) fn frozen(self) -> Self {
        Self {
            learning: false,
            ..self
        }
    }

    /// The requests that were answered, in an order that timing does not change.
    pub(crate) fn answered(&self) -> Vec<Request> {
        let known = self.known.read().unwrap_or_else(PoisonError::into_inner);
        let answered = known.iter().filter(|(_, (_, answer))| answer.is_ok());
        let sorted: BTreeMap<_, _> = answered.map(|(key, (request, _))| (key, request)).collect();
        sorted.into_values().cloned().collect()
    }
}

impl Pricer for Cache<'_> {
    fn identity(&self) -> Identity {
        self.pricer.identity()
    }

    fn describe(&self, model: &str) -> Option<Signature> {
        self.pricer.describe(model)
    }

    fn price(&self, requests: &[Request]) -> Result<Vec<Answer>, Fault> {
        let keys: Vec<Vec<u8>> = requests.iter().map(key).collect();
        let mut answers: Vec<Option<Answer>> = {
            let known = self.known.read().unwrap_or_else(PoisonError::into_inner);
            keys.iter()
                .map(|key| Some(known.get(key)?.1.clone()))
                .collect()
        };
        let new: Vec<usize> = (0..requests.len())
            .filter(|&index| answers[index].is_none())
            .collect();
        if !new.is_empty() {
            let asked: Vec<Request> = new.iter().map(|&index| requests[index].clone()).collect();
            let fresh = self.pricer.price(&asked)?;
            if self.learning {
                let mut known = self.known.write().unwrap_or_else(PoisonError::into_inner);
                let entries = asked.into_iter().zip(fresh.iter().cloned());
                known.extend(new.iter().map(|&index| keys[index].clone()).zip(entries));
            }
            for (index, answer) in new.into_iter().zip(fresh) {
                answers[index] = Some(answer);
            }
        }
        Ok(answers.into_iter().flatten().collect())
    }
}

/// Bytes that two requests share only if they are the same.
fn key(request: &Request) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(512);
    put_text(&request.model, &mut bytes);
    put_record(&request.inputs, &mut bytes);
    bytes.extend(request.seed.to_le_bytes());
    bytes.push(u8::from(request.outputs.is_some()));
    (request.output_names()).for_each(|name| put_text(name, &mut bytes));
    bytes
}

/// No UTF-8 text holds this byte.
const END: u8 = 0xff;

fn put_text(text: &str, bytes: &mut Vec<u8>) {
    bytes.extend(text.as_bytes());
    bytes.push(END);
}

fn put_record(record: &Record, bytes: &mut Vec<u8>) {
    bytes.extend(record.len().to_le_bytes());
    for (name, value) in record.iter() {
        put_text(name, bytes);
        put_value(value, bytes);
    }
}

fn put_value(value: &Value, bytes: &mut Vec<u8>) {
    match value {
        Value::None => bytes.push(0),
        Value::Bool(flag) => bytes.extend([1, u8::from(*flag)]),
        Value::Number(number) => {
            bytes.push(2);
            bytes.extend(number.to_be_bytes());
        }
        Value::Text(text) => {
            bytes.push(3);
            put_text(text, bytes);
        }
        Value::List(entries) => {
            bytes.push(4);
            entries.iter().for_each(|entry| put_value(entry, bytes));
            bytes.push(END);
        }
        Value::Map(record) => {
            bytes.push(5);
            put_record(record, bytes);
        }
    }
}
