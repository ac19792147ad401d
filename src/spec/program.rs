//! A compiled table or property: the prices that it can ask for, and expressions over them.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use super::catalog::Model;
use super::expr::{Leaf, Node, Op};
use super::yaml::Span;
use crate::value::Inputs;

/// An expression with every name resolved.
pub(crate) type Expr = Node<Ref>;

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Ref {
    /// A value that differs from case to case, by its index in [`Program::variables`].
    Variable(usize),
    Output {
        leg: usize,
        name: Arc<str>,
    },
}

impl Leaf for Ref {
    fn is_output(&self) -> bool {
        matches!(self, Self::Output { .. })
    }
}

/// What tables and properties have in common.
#[derive(Debug)]
pub(crate) struct Section {
    pub(crate) name: String,
    pub(crate) span: Span,
    pub(crate) at: String,
    pub(crate) says: String,
    /// The assumption, beyond what the source says, under which it ties out.
    pub(crate) reading: Option<Arc<str>>,
    pub(crate) model: Arc<str>,
    /// The setup as written, by keys such as `inputs.strike`.
    pub(crate) written: BTreeMap<String, String>,
    pub(crate) program: Program,
}

#[derive(Debug, Default)]
pub(crate) struct Program {
    /// The names that a case gives values to.
    pub(crate) variables: Vec<String>,
    /// A leg stands after every leg that its inputs read.
    pub(crate) legs: Vec<Leg>,
    /// What is read along the whole sweep, for the chart.
    pub(crate) curves: Vec<Curve>,
    /// The texts that the spec spells out, which are values even if they read like `NA`.
    pub(crate) texts: BTreeSet<String>,
}

/// One expression at each point of the sweep.
#[derive(Debug, PartialEq)]
pub(crate) struct Curve {
    /// The names that the expression uses.
    pub(crate) name: String,
    pub(crate) along: String,
    pub(crate) points: Vec<(f64, Expr)>,
    /// Whether the points stand at day numbers.
    pub(crate) is_along_dates: bool,
}

/// One price per case: the base case or a variant, at one point of the sweep or at none.
#[derive(Debug)]
pub(crate) struct Leg {
    /// What precedes an output's name in messages and snapshots: `twice.`, `vol=0.1:`, or nothing.
    pub(crate) label: String,
    pub(crate) model: Model,
    /// A variant's own pricer.
    pub(crate) pricer: Option<Arc<str>>,
    /// Every input; those in `varying` hold a placeholder.
    pub(crate) inputs: Inputs,
    /// By slot of `inputs`.
    pub(crate) varying: Vec<(usize, Expr)>,
    /// How many rounds of pricing must come first, because its inputs read outputs.
    pub(crate) round: usize,
    /// For a variant: where it is written, and the base case's leg if that can be priced.
    pub(crate) variant: Option<(Span, Option<usize>)>,
    /// Whether `d` chose its inputs.
    pub(crate) is_bumped: bool,
}

/// What must be priced.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Demand {
    /// By leg, the outputs to ask for; `None` where the leg is not needed.
    outputs: Vec<Option<Arc<[String]>>>,
    /// By leg and output, the entries that are read; `None` among them stands for the whole.
    entries: Vec<BTreeMap<String, BTreeSet<Option<usize>>>>,
}

impl Demand {
    /// The legs to price, each with its outputs.
    pub(crate) fn iter(&self) -> impl Iterator<Item = (usize, &Arc<[String]>)> {
        let legs = self.outputs.iter().enumerate();
        legs.filter_map(|(leg, outputs)| Some((leg, outputs.as_ref()?)))
    }

    /// Keeps the legs that are `wanted`.
    pub(crate) fn retain(&mut self, wanted: impl Fn(usize) -> bool) {
        for (leg, outputs) in self.outputs.iter_mut().enumerate() {
            outputs.take_if(|_| !wanted(leg));
        }
    }

    /// The entries of an output that are read, unless it is read whole.
    pub(crate) fn entries(&self, leg: usize, name: &str) -> Option<impl Iterator<Item = usize>> {
        let read = self.entries.get(leg)?.get(name)?;
        (!read.contains(&None)).then(|| read.iter().flatten().copied())
    }
}

impl Program {
    /// What must be priced to evaluate `roots`; those marked `true` need standard errors too.
    pub(crate) fn demand<'a>(&self, roots: impl IntoIterator<Item = (&'a Expr, bool)>) -> Demand {
        let mut wanted = vec![BTreeMap::new(); self.legs.len()];
        let want = |wanted: &mut [BTreeMap<String, BTreeSet<_>>], expr: &Expr, errors: bool| {
            visit_entries(expr, &mut |leg, name, entry| {
                let error = (errors && !name.ends_with("_se")).then(|| format!("{name}_se"));
                for name in [name.to_owned()].into_iter().chain(error) {
                    wanted[leg].entry(name).or_default().insert(entry);
                }
            });
        };
        for (root, errors) in roots {
            want(&mut wanted, root, errors);
        }
        for (index, leg) in self.legs.iter().enumerate().rev() {
            if !wanted[index].is_empty() {
                leg.varying
                    .iter()
                    .for_each(|(_, input)| want(&mut wanted, input, false));
            }
        }
        let listed = |names: &BTreeMap<String, _>| {
            (!names.is_empty()).then(|| names.keys().cloned().collect())
        };
        Demand {
            outputs: wanted.iter().map(listed).collect(),
            entries: wanted,
        }
    }

    /// One leg with all its outputs. If none is declared, the list is empty and the pricer chooses.
    pub(crate) fn demand_all(&self, leg: usize) -> Demand {
        let mut outputs = vec![None; self.legs.len()];
        let names = self.legs[leg].model.output_names();
        outputs[leg] = Some(names.map(str::to_owned).collect());
        let entries = vec![BTreeMap::new(); self.legs.len()];
        Demand { outputs, entries }
    }

    /// How many rounds of pricing `expr` waits for: 0 if it reads no output.
    pub(crate) fn rounds(&self, expr: &Expr) -> usize {
        let rounds = outputs_of(expr).map(|(leg, _)| self.legs[leg].round + 1);
        rounds.max().unwrap_or(0)
    }
}

/// Calls `each` with every output that `expr` reads, and the entry if it reads a fixed one alone.
fn visit_entries(expr: &Expr, each: &mut dyn FnMut(usize, &str, Option<usize>)) {
    match expr {
        Node::Leaf(Ref::Output { leg, name }) => each(*leg, name, None),
        Node::Apply(op, operands) => {
            if let (Op::Index, [Node::Leaf(Ref::Output { leg, name }), Node::Constant(key)]) =
                (op, &**operands)
                && let Some(index) = key.as_number().filter(|it| *it >= 0.0)
            {
                return each(*leg, name, Some(index as usize));
            }
            operands.iter().for_each(|it| visit_entries(it, each));
        }
        _ => {}
    }
}

/// The outputs that `expr` reads, each with its leg.
pub(crate) fn outputs_of(expr: &Expr) -> impl Iterator<Item = (usize, &str)> {
    expr.leaves().into_iter().filter_map(|leaf| match leaf {
        Ref::Output { leg, name } => Some((*leg, &**name)),
        Ref::Variable(_) => None,
    })
}
