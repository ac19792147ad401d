//! The tree of an expression.

use std::sync::Arc;

use super::derivative::{Bump, Derivative};
use super::functions::Function;
use crate::value::{Shared, Value};

/// An expression whose leaves are `L`: names as written, or what they were resolved to.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Node<L> {
    Constant(Shared),
    Leaf(L),
    Apply(Op, Arc<[Node<L>]>),
}

/// An expression as written. A leaf is a name, with its dots: `twice.put`.
pub(crate) type Syntax = Node<String>;

/// A name in an expression.
pub(crate) trait Leaf {
    /// Whether its value may come from a pricer.
    fn is_output(&self) -> bool;
}

impl Leaf for String {
    fn is_output(&self) -> bool {
        true
    }
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Op {
    Function(&'static Function),
    Compare(Relation),
    And,
    Or,
    Not,
    If,
    Exists,
    /// A list or map, then one key, or the two ends of a slice.
    Index,
    /// A list or map, the keys that lead to a part of it, and the value to put there.
    Replace,
    List,
    /// A map with these keys.
    Map(Arc<[String]>),
    /// Reduces its one list, or its several arguments.
    Reduce(Reducer),
    /// At how many entries a condition is true.
    Count,
    Statistic(Statistic),
    /// `d(…)`. As written it has no steps yet, and its operands are the subject and the inputs.
    Derivative(Option<Arc<Derivative>>),
    /// Its first operand, moved by a step of the derivative at its second.
    Bump(Arc<Bump>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Statistic {
    Std,
    Quantile,
    Corr,
    Spearman,
    Ks,
}

impl Statistic {
    pub(super) const ALL: [Self; 5] = [
        Self::Std,
        Self::Quantile,
        Self::Corr,
        Self::Spearman,
        Self::Ks,
    ];

    pub(super) fn name(self) -> &'static str {
        match self {
            Self::Std => "std",
            Self::Quantile => "quantile",
            Self::Corr => "corr",
            Self::Spearman => "spearman",
            Self::Ks => "ks",
        }
    }

    pub(super) fn arity(self) -> usize {
        if self == Self::Std { 1 } else { 2 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Relation {
    Less,
    AtMost,
    Greater,
    AtLeast,
    Near,
    Equal,
    Unequal,
}

impl Relation {
    pub(super) const SYMBOLS: [(&str, Self); 7] = [
        ("<=", Self::AtMost),
        (">=", Self::AtLeast),
        ("~=", Self::Near),
        ("==", Self::Equal),
        ("!=", Self::Unequal),
        ("<", Self::Less),
        (">", Self::Greater),
    ];

    pub(crate) fn symbol(self) -> &'static str {
        let found = Self::SYMBOLS.iter().find(|(_, relation)| *relation == self);
        found.map_or("", |(symbol, _)| symbol)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Reducer {
    Min,
    Max,
    ArgMin,
    ArgMax,
    First,
    Last,
    Sum,
    Mean,
    Len,
}

impl Reducer {
    pub(super) const NAMES: [(&str, Self); 9] = [
        ("min", Self::Min),
        ("max", Self::Max),
        ("argmin", Self::ArgMin),
        ("argmax", Self::ArgMax),
        ("first", Self::First),
        ("last", Self::Last),
        ("sum", Self::Sum),
        ("mean", Self::Mean),
        ("len", Self::Len),
    ];
}

impl<L> Node<L> {
    pub(crate) fn constant(value: impl Into<Value>) -> Self {
        Self::Constant(Shared::new(value))
    }

    pub(crate) fn apply(op: Op, arguments: impl Into<Arc<[Self]>>) -> Self {
        Self::Apply(op, arguments.into())
    }

    /// Calls `visitor` on this node and all below it, in the order written.
    pub(crate) fn visit<'a>(&'a self, visitor: &mut impl FnMut(&'a Self)) {
        visitor(self);
        if let Self::Apply(_, arguments) = self {
            arguments
                .iter()
                .for_each(|argument| argument.visit(visitor));
        }
    }

    pub(crate) fn leaves(&self) -> Vec<&L> {
        let mut leaves = Vec::new();
        self.visit(&mut |node| {
            if let Self::Leaf(leaf) = node {
                leaves.push(leaf);
            }
        });
        leaves
    }

    pub(crate) fn reads_output(&self) -> bool
    where
        L: Leaf,
    {
        match self {
            Self::Constant(_) => false,
            Self::Leaf(leaf) => leaf.is_output(),
            Self::Apply(_, arguments) => arguments.iter().any(Self::reads_output),
        }
    }

    /// The parts that must all be true for this to be true.
    pub(crate) fn conjuncts(&self) -> Vec<&Self> {
        match self {
            Self::Apply(Op::And, parts) => parts.iter().flat_map(Self::conjuncts).collect(),
            _ => vec![self],
        }
    }
}
