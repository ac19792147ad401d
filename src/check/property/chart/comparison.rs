//! Charts of the claims that are expressions: `holds` and `somewhere`.

use super::sketch::{Mark, Sketch, curve, number};
use crate::check::property::claim::ClaimJudge;
use crate::run::Chart;
use crate::spec::expr::{Comparison, Node, Op, Relation};
use crate::spec::{Expr, Program, Ref, Test};

/// How many sweeps a chart shows, and how many comparisons of one claim.
const MOST_SWEEPS: usize = 4;
const MOST_COMPARISONS: usize = 3;
/// A smaller share of the tolerance, or an exact match, is drawn at this one.
const LEAST_SHARE: f64 = 1e-8;

/// One comparison that must be true for the claim to be.
struct Part<'a> {
    left: &'a Expr,
    relation: Relation,
    right: &'a Expr,
    /// What to call the two sides.
    names: [String; 2],
}

impl Part<'_> {
    fn at(&self, mark: &Mark, judge: &ClaimJudge) -> Option<Comparison> {
        let read = |side| {
            mark.points[0]
                .read(side, judge.claim.noise.is_some())
                .ok()?
                .number()
                .ok()
        };
        Some(
            judge
                .everywhere
                .compare(read(self.left)?, self.relation, read(self.right)?),
        )
    }
}

pub(super) fn of(sketch: Sketch, claim: &Expr, judge: &ClaimJudge) -> Option<Chart> {
    let mut parts = parts(sketch.program(), claim);
    let breached =
        |part: &Part, mark: &Mark| mark.failing && part.at(mark, judge).is_some_and(|c| !c.holds);
    let lead = parts
        .iter()
        .position(|part| sketch.marks.iter().any(|mark| breached(part, mark)));
    let is_near = |part: &Part| part.relation == Relation::Near;
    let near = parts.get(lead.unwrap_or(0)).is_some_and(is_near);
    parts.retain(|part| is_near(part) == near);
    if parts.len() > MOST_COMPARISONS {
        parts.sort_by_cached_key(|part| !sketch.marks.iter().any(|mark| breached(part, mark)));
        parts.truncate(MOST_COMPARISONS);
    }
    if !sketch.program().curves.is_empty() {
        sweeps(sketch)
    } else if parts.is_empty() {
        domain(sketch)
    } else if near {
        shares(sketch, &parts, judge)
    } else if sketch.varying().len() == 1 {
        sides(sketch, &parts, judge)
    } else {
        margins(sketch, &parts, judge)
    }
}

/// Whether a chart of the claim could show only where its samples lie.
pub(super) fn is_vague(program: &Program, test: &Test) -> bool {
    matches!(test, Test::Holds(claim) | Test::Somewhere(claim) if parts(program, claim).is_empty())
}

/// Comparisons under `or`, `not` and `if` are left out: they may be false where the claim holds.
fn parts<'a>(program: &Program, claim: &'a Expr) -> Vec<Part<'a>> {
    let conjuncts = claim.conjuncts().into_iter();
    let compared = conjuncts.filter_map(|part| match part {
        Node::Apply(Op::Compare(Relation::Equal | Relation::Unequal), _) => None,
        Node::Apply(Op::Compare(relation), sides) => Some((&sides[0], *relation, &sides[1])),
        _ => None,
    });
    let compared: Vec<_> = compared.collect();
    // A chain, `a <= b <= c`, has each side once.
    let mut sides: Vec<&Expr> = compared
        .iter()
        .flat_map(|(left, _, right)| [*left, *right])
        .collect();
    sides.dedup();
    let name = |side: &Expr| match side {
        Node::Constant(value) => value.to_string(),
        Node::Leaf(Ref::Variable(index)) => program.variables[*index].clone(),
        Node::Leaf(Ref::Output { leg, name }) => format!("{}{name}", program.legs[*leg].label),
        Node::Apply(..) => match sides.iter().position(|other| *other == side).unwrap_or(0) {
            0 => "left side".to_owned(),
            last if last + 1 == sides.len() => "right side".to_owned(),
            _ if sides.len() == 3 => "middle".to_owned(),
            other => format!("term {}", other + 1),
        },
    };
    let part = |(left, relation, right)| Part {
        left,
        relation,
        right,
        names: [name(left), name(right)],
    };
    compared.into_iter().map(part).collect()
}

fn sweeps(mut sketch: Sketch) -> Option<Chart> {
    let (curves, marks) = (&sketch.program().curves, sketch.marks.iter());
    let holding = marks.clone().filter(|mark| !mark.failing).take(MOST_SWEEPS);
    let failing = marks.filter(|mark| mark.failing).take(MOST_SWEEPS / 2);
    for mark in holding.chain(failing) {
        for swept in curves {
            let read = |(x, expr): &(f64, Expr)| Some((*x, number(&mark.points[0], expr)?));
            let name = if curves.len() > 1 { &swept.name } else { "" };
            sketch.draw_for(mark, name, swept.points.iter().filter_map(read).collect());
        }
    }
    sketch.chart.x.clone_from(&curves[0].along);
    sketch.chart.dates_x = curves[0].is_along_dates;
    if let [(a, _), (b, _), .., (y, _), (z, _)] = curves[0].points[..]
        && !sketch.chart.dates_x
    {
        sketch.chart.log_x = approx::relative_eq!(b / a, z / y, max_relative = 0.01);
    }
    let names: Vec<&str> = curves.iter().map(|swept| &*swept.name).collect();
    let caption = if sketch.marks.len() > 1 {
        "A line is the sweep at one sample."
    } else {
        ""
    };
    sketch.finish(&names.join("; "), caption)
}

/// Where the samples lie, for a claim that compares no numbers outright.
fn domain(mut sketch: Sketch) -> Option<Chart> {
    let [across, up, ..] = sketch.telling(|_| None)[..] else {
        return None;
    };
    for mark in sketch.marks {
        sketch.draw_for(
            mark,
            "",
            mark.at(across).zip(mark.at(up)).into_iter().collect(),
        );
    }
    sketch.across(across);
    let (name, log) = sketch.axis(up);
    (sketch.chart.log_y, sketch.chart.dates_y) = (log, sketch.holds_dates(up));
    sketch.finish(&name, "A dot marks where a sample lies.")
}

/// Each side of the comparisons as a curve along the one input that varies.
fn sides(mut sketch: Sketch, parts: &[Part], judge: &ClaimJudge) -> Option<Chart> {
    let (variable, marks) = (*sketch.telling(|_| None).first()?, sketch.marks);
    let mut drawn: Vec<&Expr> = Vec::new();
    for part in parts {
        for (side, name) in [part.left, part.right].into_iter().zip(&part.names) {
            let read = |mark: &Mark| mark.at(variable).zip(number(&mark.points[0], side));
            match side {
                _ if drawn.contains(&side) => {}
                Node::Constant(_) => sketch.guide(name, curve(marks.iter().filter_map(read))),
                _ => sketch.draw(name, curve(marks.iter().filter_map(read))),
            }
            drawn.push(side);
        }
        for mark in marks.iter().filter(|mark| mark.failing) {
            let breach = part.at(mark, judge).filter(|comparison| !comparison.holds);
            let value = breach.map(|c| {
                if matches!(part.left, Node::Constant(_)) {
                    c.right
                } else {
                    c.left
                }
            });
            sketch.draw_for(mark, "", mark.at(variable).zip(value).into_iter().collect());
        }
    }
    sketch.across(variable);
    sketch.finish("value", "The lines join sampled points.")
}

fn margins(mut sketch: Sketch, parts: &[Part], judge: &ClaimJudge) -> Option<Chart> {
    let name = |part: &Part| match (part.relation, &part.names) {
        (Relation::Less | Relation::AtMost, [low, high]) | (_, [high, low]) => match &**low {
            "0" => high.clone(),
            _ if high == "0" => format!("−{low}"),
            _ => format!("{high} − {low}"),
        },
    };
    dots(&mut sketch, parts, judge, name, |comparison| {
        -comparison.gap
    })?;
    sketch.level("", 0.0);
    let y = match parts {
        [only] => name(only),
        _ => "margin".to_owned(),
    };
    let caption = match judge.claim.test {
        Test::Somewhere(_) => "A dot is a sample. One must lie clear above zero.",
        _ => "A dot is a sample. None may lie below zero by more than the tolerance.",
    };
    sketch.finish(&y, caption)
}

fn shares(mut sketch: Sketch, parts: &[Part], judge: &ClaimJudge) -> Option<Chart> {
    let name = |part: &Part| part.names.join(" against ");
    let share = |comparison: &Comparison| {
        (comparison.gap / comparison.tolerance).clamp(LEAST_SHARE, f64::MAX / 2.0)
    };
    dots(&mut sketch, parts, judge, name, share)?;
    sketch.level("tolerance", 1.0);
    sketch.chart.log_y = true;
    let mut points = sketch
        .chart
        .series
        .iter()
        .flat_map(|series| &series.strokes)
        .flatten();
    let caption = match points.any(|point| point.1 == LEAST_SHARE) {
        true => format!("A dot is a sample, drawn at {LEAST_SHARE:e} if closer."),
        false => "A dot is a sample.".to_owned(),
    };
    sketch.finish("difference ÷ tolerance", &caption)
}

/// One dot for each sample and comparison, against the input that explains them best.
fn dots(
    sketch: &mut Sketch,
    parts: &[Part],
    judge: &ClaimJudge,
    name: impl Fn(&Part) -> String,
    measure: impl Fn(&Comparison) -> f64,
) -> Option<()> {
    let variable = *sketch
        .telling(|mark| Some(measure(&parts[0].at(mark, judge)?)))
        .first()?;
    sketch.across(variable);
    for part in parts {
        let name = if parts.len() > 1 {
            name(part)
        } else {
            String::new()
        };
        for mark in sketch.marks {
            let Some((x, comparison)) = mark.at(variable).zip(part.at(mark, judge)) else {
                continue;
            };
            let dot = vec![(x, measure(&comparison))];
            match comparison.holds {
                true => sketch.draw(&name, dot),
                false => sketch.draw_for(mark, &name, dot),
            }
        }
    }
    Some(())
}
