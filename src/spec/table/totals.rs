//! A book's totals: claims in which each name stands for its column.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::spec::catalog::Model;
use crate::spec::compile::{Compiler, Kind};
use crate::spec::expr::{Node, Op, Statistic, Syntax};
use crate::spec::finding::Cover;
use crate::spec::program::{Demand, Expr, Program, Ref};
use crate::spec::property::Claim;
use crate::spec::setup::Setup;
use crate::spec::yaml::{At, Entry};
use crate::value::{Diagnostic, Output, Signature};

/// The claims about all rows, as a program whose one price is the columns.
#[derive(Debug)]
pub(crate) struct Totals {
    /// Its variables name the columns. Those that read an output are its outputs instead.
    pub(crate) program: Program,
    pub(crate) demand: Arc<Demand>,
    /// Each column's value in one row, in the table's own program.
    pub(crate) columns: Vec<Expr>,
    pub(crate) claims: Vec<(String, Claim)>,
    /// The findings that match a total, by its group and claim.
    pub(crate) covers: BTreeMap<(Option<u32>, usize), Vec<Cover>>,
}

/// A column's name while the totals are compiled.
fn column_name(index: usize) -> String {
    format!("column_{index}")
}

/// The totals written at `written`, each as an expression over columns.
pub(super) fn compile<'a>(
    table: Entry<'a>,
    written: &[(Syntax, At<'a>)],
    rows: &mut Compiler<'a>,
) -> Result<(Totals, Vec<Expr>), Diagnostic> {
    let mut columns: Vec<(String, Expr)> = Vec::new();
    let mut over_columns = Vec::new();
    for (syntax, at) in written {
        over_columns.push(with_columns(syntax, false, *at, rows, &mut columns)?);
    }
    let outputs = (0..columns.len()).map(|index| Output::new(&column_name(index)));
    let model = Some(Model {
        name: rows.model().name.clone(),
        signature: Some(Arc::new(
            outputs.fold(Signature::new(""), Signature::output),
        )),
    });
    let setup = Setup {
        model,
        ..Setup::default()
    };
    let mut compiler = Compiler::new(table, setup, &[])?;
    let mut claims = Vec::new();
    for (syntax, (_, at)) in std::iter::zip(&over_columns, written) {
        let claim = compiler.compile(syntax, *at)?;
        compiler.expect(Kind::Condition, &claim, *at)?;
        claims.push(with_inputs(&claim, &columns));
    }
    let mut program = compiler.finish()?.program;
    let (names, columns) = columns.into_iter().unzip();
    program.variables = names;
    rows.expect_texts(program.texts.iter().cloned());
    program.texts.clone_from(&rows.program().texts);
    let totals = Totals {
        demand: Arc::new(program.demand(claims.iter().map(|claim| (claim, false)))),
        program,
        columns,
        claims: Vec::new(),
        covers: BTreeMap::new(),
    };
    Ok((totals, claims))
}

/// `syntax` with each value of a row replaced by the name of its column, which joins `columns`.
///
/// What is the same in every row is a column only where it `is_reduced`, as in `sum(notional)`.
fn with_columns(
    syntax: &Syntax,
    is_reduced: bool,
    at: At,
    rows: &mut Compiler,
    columns: &mut Vec<(String, Expr)>,
) -> Result<Syntax, Diagnostic> {
    match syntax {
        Node::Constant(_) => Ok(syntax.clone()),
        Node::Apply(Op::Exists, _) => Err(at
            .error("in a total, `exists` would ask about a whole column, which always does")
            .help("put it under `holds`, or name it in `let` and `count` that")),
        Node::Apply(op, arguments) if !is_of_a_row(syntax) => {
            let mut replaced = Vec::new();
            for (index, argument) in arguments.iter().enumerate() {
                let is_reduced = is_reduced || reduces(op, index, arguments.len());
                replaced.push(with_columns(argument, is_reduced, at, rows, columns)?);
            }
            Ok(Node::apply(op.clone(), replaced))
        }
        _ => match rows.compile(syntax, at)? {
            Node::Constant(value) if !is_reduced => Ok(Node::Constant(value)),
            column => {
                let known = columns.iter().position(|(_, it)| *it == column);
                let name = match syntax {
                    Node::Leaf(name) => name.clone(),
                    _ => format!("{} (column {})", syntax.leaves()[0], columns.len() + 1),
                };
                columns.extend(known.is_none().then_some((name, column)));
                Ok(Node::Leaf(column_name(known.unwrap_or(columns.len() - 1))))
            }
        },
    }
}

/// Whether `op` makes one number of its argument at `index`, among `count`.
fn reduces(op: &Op, index: usize, count: usize) -> bool {
    match op {
        Op::Reduce(_) => count == 1,
        Op::Statistic(Statistic::Quantile) => index == 0,
        op => matches!(op, Op::Statistic(_) | Op::Count),
    }
}

/// Whether `syntax` is a name or a derivative, or an entry of one, as `buckets[2]` is.
fn is_of_a_row(syntax: &Syntax) -> bool {
    match syntax {
        Node::Leaf(_) | Node::Apply(Op::Derivative(_), _) => true,
        Node::Apply(Op::Index, parts) => is_of_a_row(&parts[0]),
        _ => false,
    }
}

/// `claim` with its columns under their own names, and as variables if they read no output.
fn with_inputs(claim: &Expr, columns: &[(String, Expr)]) -> Expr {
    match claim {
        Node::Leaf(Ref::Output { leg, name }) => {
            let index = (0..columns.len()).find(|&index| column_name(index) == **name);
            index.map_or(claim.clone(), |index| match &columns[index] {
                (name, column) if column.reads_output() => Node::Leaf(Ref::Output {
                    leg: *leg,
                    name: name.as_str().into(),
                }),
                _ => Node::Leaf(Ref::Variable(index)),
            })
        }
        Node::Apply(op, arguments) => {
            let arguments = arguments.iter().map(|it| with_inputs(it, columns));
            Node::apply(op.clone(), arguments.collect::<Vec<_>>())
        }
        _ => claim.clone(),
    }
}
