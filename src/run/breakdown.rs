//! Counts as people read them: the passes that rest on a reading stand apart from the others.

use std::fmt;

use serde::{Serialize, Serializer};

use super::{Counts, Verdict};

/// One of the classes in which checks are counted.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Class {
    Verdict(Verdict),
    /// A pass under a stated reading of the source.
    Reading,
}

impl Class {
    pub(crate) const PASS: Self = Self::Verdict(Verdict::Pass);

    pub(crate) fn all() -> impl Iterator<Item = Self> {
        let others = Verdict::ALL.into_iter().filter(|it| *it != Verdict::Pass);
        ([Self::PASS, Self::Reading].into_iter()).chain(others.map(Self::Verdict))
    }
}

impl fmt::Display for Class {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Verdict(verdict) => verdict.fmt(f),
            Self::Reading => f.pad("on a reading"),
        }
    }
}

/// How many checks each class has.
#[derive(Clone)]
pub(crate) struct Breakdown {
    counts: Counts,
    readings: usize,
}

impl Breakdown {
    /// `readings` are among the passes of `counts`.
    pub(crate) fn new(counts: Counts, readings: usize) -> Self {
        Self { counts, readings }
    }

    pub(crate) fn get(&self, class: Class) -> usize {
        match class {
            Class::Reading => self.readings,
            Class::PASS => (self.counts.get(Verdict::Pass)).saturating_sub(self.readings),
            Class::Verdict(verdict) => self.counts.get(verdict),
        }
    }

    /// The classes that have a check.
    pub(crate) fn occurring(&self) -> impl Iterator<Item = Class> {
        Class::all().filter(|class| self.get(*class) > 0)
    }
}

/// `12 pass, 3 pass on a reading, 1 erratum`
impl fmt::Display for Breakdown {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let part = |class| match class {
            Class::Reading => format!("{} pass {class}", self.readings),
            _ => format!("{} {class}", self.get(class)),
        };
        f.write_str(&Vec::from_iter(self.occurring().map(part)).join(", "))
    }
}

/// A map by verdict, with `reading` beside them.
impl Serialize for Breakdown {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_map(Class::all().map(|class| match class {
            Class::Reading => ("reading".to_owned(), self.readings),
            _ => (class.to_string(), self.get(class)),
        }))
    }
}
