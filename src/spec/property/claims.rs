//! The kinds of claim, as a property states them.

use std::collections::BTreeMap;

use super::vacuous;
use crate::spec::compile::{Compiler, Kind};
use crate::spec::document::Context;
use crate::spec::expr::parse_at;
use crate::spec::program::Expr;
use crate::spec::setup::read_number;
use crate::spec::shape::{Convergence, PropertyShape};
use crate::spec::tolerance::{Noise, Rule, Tolerance, keys_of};
use crate::spec::yaml::{At, Entry, Key, Span};
use crate::value::printed::Unit;
use crate::value::{Allowance, Diagnostic, Dimension, Value};

const DEFAULT_SLACK: f64 = 0.25;

/// The points of one sample of `continuous`: enough to tell a jump from a slope or a bend.
pub(crate) const WINDOW_POINTS: usize = 5;

/// Bisection finds the steps of any rounding or solver, so by default a jump must be larger.
const DEFAULT_JUMP: Allowance = Allowance {
    abs: 1e-7,
    rel: 1e-7,
};

#[derive(Debug)]
pub(crate) struct Claim {
    /// The claim in words.
    pub(crate) text: String,
    pub(crate) span: Span,
    pub(crate) test: Test,
    pub(crate) allowance: Allowance,
    /// `allowance`, unless that is the default.
    pub(crate) stated: Option<Allowance>,
    pub(crate) noise: Option<Noise>,
}

#[derive(Debug)]
pub(crate) enum Test {
    Holds(Expr),
    Somewhere(Expr),
    Shape {
        /// The subject as written.
        name: String,
        subject: Expr,
        shape: Shape,
    },
    Converges {
        subject: Expr,
        limit: Option<Expr>,
        /// The stated order less its slack.
        least_order: f64,
    },
    Continuous {
        /// The subject and the input as written.
        name: String,
        along: String,
        subject: Expr,
    },
    Refuses {
        leg: usize,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Shape {
    Increasing,
    Decreasing,
    Convex,
    Concave,
}

/// How the points of one sample differ.
#[derive(Debug, PartialEq)]
pub(crate) enum Axis {
    /// A sample is one point.
    None,
    /// Several points, in rising order of one variable.
    Along { variable: usize, points: usize },
    /// One point for each of these values of the last variable.
    Steps { values: Vec<f64> },
}

impl Claim {
    pub(in crate::spec) fn new(text: String, span: Span, test: Test, rule: &Rule) -> Self {
        Self {
            text,
            span,
            test,
            allowance: rule.allowance(),
            stated: rule.stated(),
            noise: rule.noise(Unit::ONE),
        }
    }
}

impl Test {
    pub(crate) fn expressions(&self) -> impl Iterator<Item = &Expr> {
        let (first, second) = match self {
            Self::Holds(expr) | Self::Somewhere(expr) => (Some(expr), None),
            Self::Shape { subject, .. } | Self::Continuous { subject, .. } => (Some(subject), None),
            Self::Converges { subject, limit, .. } => (Some(subject), limit.as_ref()),
            Self::Refuses { .. } => (None, None),
        };
        first.into_iter().chain(second)
    }
}

/// Every claim of a property. Choices along an axis are put in order.
pub(super) fn read<'a>(
    property: Entry<'a>,
    shape: &PropertyShape,
    convergence: Option<Convergence>,
    over: &mut [Dimension],
    compiler: &mut Compiler<'a>,
    context: &mut Context<'a, '_>,
) -> Result<Vec<(Axis, Claim)>, Diagnostic> {
    let mut reader = Reader {
        compiler,
        own: Tolerance::read(property.value.node(shape.tolerance))?,
        inherited: &context.tolerance,
        keys: Vec::new(),
        claims: Vec::new(),
    };
    let kinds: [(Option<Key>, _); _] = [
        (shape.holds.map(Key::cast), ClaimKind::Holds),
        (shape.somewhere.map(Key::cast), ClaimKind::Somewhere),
        (
            shape.increasing.map(Key::cast),
            ClaimKind::Shape(Shape::Increasing),
        ),
        (
            shape.decreasing.map(Key::cast),
            ClaimKind::Shape(Shape::Decreasing),
        ),
        (shape.convex.map(Key::cast), ClaimKind::Shape(Shape::Convex)),
        (
            shape.concave.map(Key::cast),
            ClaimKind::Shape(Shape::Concave),
        ),
        (shape.converges.map(Key::cast), ClaimKind::Converges),
        (shape.continuous.map(Key::cast), ClaimKind::Continuous),
        (shape.refuses.map(Key::cast), ClaimKind::Refuses),
    ];
    let stated = kinds
        .into_iter()
        .filter_map(|(key, kind)| Some((key?, kind)));
    // Claims keep the order of the file.
    for (key, kind) in BTreeMap::from_iter(stated) {
        let Entry { name, key, value } = property.value.entry(key);
        let before = reader.claims.len();
        match (kind, &convergence) {
            (ClaimKind::Holds, _) => reader.conditions("", Test::Holds, value)?,
            (ClaimKind::Somewhere, _) => {
                reader.conditions("somewhere, ", Test::Somewhere, value)?
            }
            (ClaimKind::Shape(shape), _) => reader.shapes(name, Some(shape), value, over)?,
            (ClaimKind::Continuous, _) => reader.shapes(name, None, value, over)?,
            (ClaimKind::Refuses, _) => reader.refusal(key, value)?,
            (ClaimKind::Converges, Some(keys)) => reader.convergence(value, keys)?,
            (ClaimKind::Converges, None) => {}
        }
        if reader.claims.len() == before {
            return Err(key
                .error(format!("`{name}` is empty"))
                .help("state the claim"));
        }
    }
    if reader.claims.is_empty() {
        return Err((property.key.error(format!("`{}` claims nothing", property.name))).help(
            "add `holds`, `somewhere`, `increasing`, `decreasing`, `convex`, `concave`, `continuous`, `converges` or `refuses`",
        ));
    }
    reader.own.check_keys(&reader.keys)?;
    let Reader { keys, claims, .. } = reader;
    context.tolerance_keys.extend(keys);
    Ok(claims)
}

enum ClaimKind {
    Holds,
    Somewhere,
    Shape(Shape),
    Converges,
    Continuous,
    Refuses,
}

struct Reader<'r, 'a> {
    compiler: &'r mut Compiler<'a>,
    own: Tolerance<'a>,
    inherited: &'r Tolerance<'a>,
    keys: Vec<String>,
    claims: Vec<(Axis, Claim)>,
}

impl Reader<'_, '_> {
    fn conditions(
        &mut self,
        prefix: &str,
        test: fn(Expr) -> Test,
        list: At,
    ) -> Result<(), Diagnostic> {
        for at in list.items() {
            let (expr, keys) = self.subject(Kind::Condition, at)?;
            self.add(Axis::None, format!("{prefix}{at}"), at, test(expr), keys);
        }
        Ok(())
    }

    fn refusal(&mut self, key: At, value: At) -> Result<(), Diagnostic> {
        if !value.flag()? {
            let error = value.error("`refuses` can only be `true`");
            return Err(error.help("remove it: any other claim fails where the pricer refuses"));
        }
        let test = Test::Refuses {
            leg: self.compiler.base_leg(key)?,
        };
        self.add(
            Axis::None,
            "the pricer refuses".to_owned(),
            key,
            test,
            Vec::new(),
        );
        if let Some((_, claim)) = self.claims.last_mut() {
            claim.noise = None;
        }
        Ok(())
    }

    /// Claims along an input: of a shape, or else of continuity.
    fn shapes(
        &mut self,
        word: &str,
        shape: Option<Shape>,
        map: At,
        over: &mut [Dimension],
    ) -> Result<(), Diagnostic> {
        let points = match shape {
            Some(Shape::Increasing | Shape::Decreasing) => 2,
            Some(Shape::Convex | Shape::Concave) => 3,
            None => WINDOW_POINTS,
        };
        let entries = map
            .entries()
            .map_err(|_| map.expected("`{OUTPUT: INPUT}`"))?;
        for Entry { name, key, value } in entries {
            if value.items().is_empty() {
                return Err(key.expected("`OUTPUT: INPUT`"));
            }
            for at in value.items() {
                let input = at.text("an input's name")?;
                let variable = self
                    .compiler
                    .variable(input)
                    .filter(|index| *index < over.len());
                let variable = variable.ok_or_else(|| {
                    (at.error(format!("`{input}` is not in `over`, so it never varies")))
                        .help(format!("add `over: {{{input}: {{from: …, to: …}}}}`"))
                })?;
                let is_real =
                    matches!(over[variable], Dimension::Range { scale, .. } if !scale.is_integer());
                if shape.is_none() && !is_real {
                    let error = at.error(format!(
                        "`{input}` moves in steps, so nothing is continuous in it"
                    ));
                    return Err(error.help("give it a range of real numbers, or bound the move to a variant one step on"));
                }
                order_axis(&mut over[variable], points, at)?;
                let ((subject, keys), name) = (self.subject(Kind::Number, key)?, name.to_owned());
                let text = format!("{name} is {word} in {input}");
                let test = match shape {
                    Some(shape) => Test::Shape {
                        name,
                        subject,
                        shape,
                    },
                    None => Test::Continuous {
                        name,
                        along: input.to_owned(),
                        subject,
                    },
                };
                self.add(Axis::Along { variable, points }, text, key, test, keys);
            }
        }
        Ok(())
    }

    fn convergence(&mut self, at: At, shape: &Convergence) -> Result<(), Diagnostic> {
        let (of, through, to) = (
            at.value(shape.of),
            at.value(shape.through),
            at.node(shape.to),
        );
        let (subject, keys) = self.subject(Kind::Number, of)?;
        let limit = to
            .map(|to| self.compiler.compile(&parse_at(to)?, to))
            .transpose()?;
        let values: Vec<f64> = through
            .items()
            .into_iter()
            .map(read_number)
            .collect::<Result<_, _>>()?;
        let ratios: Vec<f64> = values.windows(2).map(|pair| pair[1] / pair[0]).collect();
        let usable = |ratio: &f64| {
            let steady = (ratio / ratios[0] - 1.0).abs() < 0.01;
            let one_way = (*ratio > 1.0) == (ratios[0] > 1.0);
            ratio.is_finite()
                && *ratio > 0.0
                && *ratio != 1.0
                && one_way
                && (steady || to.is_some())
        };
        let least = if to.is_some() { 2 } else { 3 };
        if !(least..=100).contains(&values.len()) || !ratios.iter().all(usable) {
            return Err(through.expected(&format!("{least} to 100 values in a constant ratio")));
        }
        let order = at.value(shape.order).number()?;
        let slack = at.node(shape.slack).map_or(Ok(DEFAULT_SLACK), At::number)?;
        if !(0.0..order).contains(&slack) {
            return Err(at
                .error("with this order and slack, an error that never falls would pass")
                .help("keep `slack` at 0 or more, and below `order`"));
        }
        let text = format!(
            "{of} converges{} at order {order} (slack {slack}) as {} runs through {through}",
            to.map(|to| format!(" to {to}")).unwrap_or_default(),
            at.value(shape.r#as),
        );
        let least_order = order - slack;
        let test = Test::Converges {
            subject,
            limit,
            least_order,
        };
        self.add(Axis::Steps { values }, text, of, test, keys);
        Ok(())
    }

    /// The expression at `at`, and the names that may key its tolerance.
    fn subject(&mut self, kind: Kind, at: At) -> Result<(Expr, Vec<String>), Diagnostic> {
        let syntax = parse_at(at)?;
        let expr = self.compiler.compile(&syntax, at)?;
        self.compiler.expect(kind, &expr, at)?;
        vacuous::refuse(&expr, at)?;
        Ok((expr, keys_of(&at.to_string(), &syntax)))
    }

    fn add(&mut self, axis: Axis, text: String, at: At, test: Test, keys: Vec<String>) {
        let rule = self
            .own
            .rule(&keys)
            .or(self.inherited.rule(&keys))
            .unwrap_or_default();
        self.keys.extend(keys);
        let mut claim = Claim::new(text, at.span(), test, &rule);
        if matches!(claim.test, Test::Continuous { .. }) {
            claim.allowance = *claim.stated.get_or_insert(DEFAULT_JUMP);
        }
        self.claims.push((axis, claim));
    }
}

/// Sorts choices by size, and refuses a dimension too small for a sample along it.
fn order_axis(dimension: &mut Dimension, points: usize, at: At) -> Result<(), Diagnostic> {
    let enough = match dimension {
        Dimension::Range { from, to, scale } => {
            !scale.is_integer() || *to - *from + 1.0 >= points as f64
        }
        Dimension::Choices(choices) => {
            let all = |position: fn(&Value) -> Option<f64>| {
                choices.iter().all(|choice| position(choice).is_some())
            };
            let are_ordered = all(Value::as_number) || all(Value::as_day);
            let position = |choice: &Value| choice.position().unwrap_or(0.0);
            choices.sort_by(|a, b| position(a).total_cmp(&position(b)));
            choices.dedup();
            are_ordered && choices.len() >= points
        }
    };
    if enough {
        return Ok(());
    }
    Err(at
        .error(format!(
            "this claim needs at least {points} different numbers along `{at}`"
        ))
        .help("widen its entry in `over`; compare other choices with a variant"))
}
