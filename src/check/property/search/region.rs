//! Describes where a property fails, as a condition that a finding's `when` could state.

use super::rng::SearchRng;
use super::trials::Trials;
use crate::check::property::extent::{Extent, Position};
use crate::check::property::sample::Sample;
use crate::check::property::tally::Fate;
use crate::pricer::Fault;
use crate::value::printed::shift;
use crate::value::{Dimension, Scale, Value, date};

/// Failing samples are varied in this many batches, of at most this many samples.
const ROUNDS: usize = 5;
const MOST_VARIED: usize = 48;
const MOST_PARTS: usize = 5;

/// A condition that is true at every failing sample, and at few of those that hold.
///
/// The neighbours of the failures are priced first, or one failure would describe only itself.
pub(in crate::check::property) fn describe(
    trials: &Trials,
    is_failure: fn(Fate) -> bool,
    faults: &mut Vec<Fault>,
) -> Option<String> {
    let (runner, mut rng) = (trials.runner, SearchRng::new(trials.runner.sampler.seed, 2));
    let (mut failing, mut holding) = (Vec::new(), Vec::new());
    let mut sort = |position: Position, fate: Fate, failing: &mut Vec<Position>| match fate {
        _ if is_failure(fate) => failing.push(position),
        Fate::Judged { .. } => holding.push(position),
        _ => {}
    };
    for trial in &trials.all {
        sort(trial.position.clone(), trial.fate, &mut failing);
    }
    for _ in 0..ROUNDS {
        if failing.is_empty() || trials.extents.is_empty() || !faults.is_empty() {
            break;
        }
        let mut vary = |_| {
            let parent = &failing[rng.below(failing.len())];
            trials.propose(&varied(parent, &trials.extents, &mut rng))
        };
        let count = (runner.search / 16).min(MOST_VARIED);
        let samples: Vec<Sample> = (0..count).filter_map(&mut vary).collect();
        runner.price_each(&samples, faults, &mut |sample, points| {
            if let Some(draw) = &sample.draw {
                let fate = trials.tally.assess(sample, points).fate();
                sort(runner.sampler.position(draw), fate, &mut failing);
            }
        });
    }
    let names = &runner.property.section.program.variables;
    fit(&measures(&trials.extents, names), &failing, &holding)
}

/// `parent` with one input changed, and with it at times those that are tied to it.
fn varied(parent: &Position, extents: &[Extent], rng: &mut SearchRng) -> Position {
    let name = rng.below(extents.len());
    let (extent, old) = (&extents[name], parent[name][0]);
    let by_months = |rng: &mut SearchRng| {
        let months = rng.sign() * rng.pick(&[1.0, 2.0, 3.0, 12.0, 12.0, 24.0, 48.0]);
        date::add_months(date::from_day_number(old)?, months).map(date::day_number)
    };
    let step = match rng.below(3) {
        0 if extent.is_date() => {
            by_months(rng).map_or(0.0, |day| extent.share(day) - extent.share(old))
        }
        1 => rng.sign() * libm::exp2(-3.0 - 7.0 * rng.share()),
        _ => extent.share(extent.evenly(rng.share())) - extent.share(old),
    };
    let mut position = parent.clone();
    position[name] = extent.shifted(&parent[name], step);
    let (new, keeps_ties) = (position[name][0], rng.chance(0.5));
    for (other, along) in position.iter_mut().enumerate() {
        let (other, is_single) = (&extents[other], along.len() == 1);
        let moved = match (extent.is_date(), other.is_date()) {
            _ if extent.is_choice() || other.is_choice() => continue,
            (true, true) if along[0] != new => along[0] + new - old,
            (false, false) if along[0] == old => new,
            _ => continue,
        };
        if keeps_ties && is_single && other.contains(moved) {
            along[0] = moved;
        }
    }
    position
}

type DatePart = fn(jiff::civil::Date) -> i8;

/// A number that a condition can bound.
struct Measure<'a> {
    text: String,
    form: Form<'a>,
    of: Box<dyn Fn(&Position) -> f64 + 'a>,
}

#[derive(Clone, Copy)]
enum Form<'a> {
    Number(Scale),
    Choice(&'a [Value]),
    /// -1, 0 or 1 as the measure's text is below, at or above this name.
    Order(&'a str),
}

fn measures<'a>(extents: &[Extent<'a>], names: &'a [String]) -> Vec<Measure<'a>> {
    let mut all = Vec::new();
    let mut add = |text: String, form, of| all.push(Measure { text, form, of });
    for (index, (extent, name)) in extents.iter().zip(names).enumerate() {
        let form = match extent.dimension {
            Dimension::Choices(choices) => Form::Choice(choices),
            Dimension::Range { scale, .. } => Form::Number(*scale),
        };
        add(
            name.clone(),
            form,
            Box::new(move |at: &Position| at[index][0]),
        );
        let parts: [(&str, DatePart); 3] = [
            ("day", |it| it.day()),
            ("month", |it| it.month()),
            ("weekday", |it| it.weekday().to_monday_one_offset()),
        ];
        for (function, part) in parts.into_iter().filter(|_| extent.is_date()) {
            let of =
                move |at: &Position| date::from_day_number(at[index][0]).map_or(0, part).into();
            add(
                format!("{function}({name})"),
                Form::Number(Scale::Integer),
                Box::new(of),
            );
        }
        for (earlier, other) in extents[..index].iter().enumerate() {
            let apart = move |at: &Position| at[index][0] - at[earlier][0];
            if extent.is_date() && other.is_date() {
                let text = format!("{name} - {}", names[earlier]);
                add(text, Form::Number(Scale::Integer), Box::new(apart));
            } else if ![extent, other]
                .iter()
                .any(|it| it.is_choice() || it.is_date())
            {
                let order = move |at: &Position| {
                    f64::from(i8::from(apart(at) > 0.0) - i8::from(apart(at) < 0.0))
                };
                add(name.clone(), Form::Order(&names[earlier]), Box::new(order));
            }
        }
    }
    all
}

/// One part of the condition: a measure, and the values that it has at the failures, in order.
struct Part<'m, 'a> {
    measure: &'m Measure<'a>,
    values: Vec<f64>,
}

impl Part<'_, '_> {
    fn ends(&self) -> [f64; 2] {
        [self.values[0], self.values[self.values.len() - 1]]
    }

    fn admits(&self, position: &Position) -> bool {
        let (number, [low, high]) = ((self.measure.of)(position), self.ends());
        match self.measure.form {
            Form::Choice(choices) => {
                let is_plain =
                    |it: &Value| !matches!(it, Value::List(_) | Value::Map(_) | Value::None);
                self.values.contains(&number) || !choices.iter().all(is_plain)
            }
            _ => (low..=high).contains(&number),
        }
    }

    /// In words, with bounds as round as the samples that it alone `excludes` allow.
    fn text(&self, excludes: &[&Position]) -> String {
        let (name, [low, high]) = (&self.measure.text, self.ends());
        let scale = match self.measure.form {
            Form::Number(scale) => scale,
            Form::Order(other) => {
                let relation = match (low as i8, high as i8) {
                    (0, 0) => "==",
                    (-1, -1) => "<",
                    (-1, _) => "<=",
                    (0, _) => ">=",
                    _ => ">",
                };
                return format!("{name} {relation} {other}");
            }
            Form::Choice(choices) => {
                let equals = |index: &f64| match &choices[*index as usize] {
                    text @ Value::Text(_) if text.as_day().is_none() => {
                        format!("{name} == \"{text}\"")
                    }
                    other => format!("{name} == {other}"),
                };
                let options: Vec<String> = self.values.iter().map(equals).collect();
                return match &options[..] {
                    [only] => only.clone(),
                    several => format!("({})", several.join(" or ")),
                };
            }
        };
        if low == high {
            return format!("{name} == {}", scale.value(low));
        }
        let numbers = || excludes.iter().map(|it| (self.measure.of)(it));
        let below = numbers().filter(|it| *it < low).reduce(f64::max);
        let above = numbers().filter(|it| *it > high).reduce(f64::min);
        let bound = |failing, holding| scale.value(roundest(failing, holding, scale));
        match (
            below.map(|it| bound(low, it)),
            above.map(|it| bound(high, it)),
        ) {
            (Some(low), Some(high)) => format!("{low} <= {name} <= {high}"),
            (Some(low), None) => format!("{name} >= {low}"),
            (None, high) => format!("{name} <= {}", high.unwrap_or(scale.value(self.ends()[1]))),
        }
    }
}

/// The roundest number from `failing` up to, but not at, `holding`.
fn roundest(failing: f64, holding: f64, scale: Scale) -> f64 {
    let coarsest = libm::log10(failing.abs().max(holding.abs())).ceil() as i32;
    let finest = if scale.is_integer() { 0 } else { coarsest - 15 };
    let middle = failing.midpoint(holding);
    let mut rounded = (finest..=coarsest + 1)
        .rev()
        .map(|it| shift(shift(middle, -it).round(), it));
    let is_between = |it: &f64| *it != holding && (it - failing) * (holding - it) >= 0.0;
    (rounded.find(is_between).filter(|_| scale != Scale::Date)).unwrap_or(failing)
}

/// Takes the part that excludes the most samples that hold, until none excludes many.
fn fit(measures: &[Measure], failing: &[Position], holding: &[Position]) -> Option<String> {
    if failing.is_empty() {
        return None;
    }
    let part = |measure| {
        let mut part = Part {
            measure,
            values: Vec::new(),
        };
        part.values.extend(failing.iter().map(&measure.of));
        part.values.sort_by(f64::total_cmp);
        part.values.dedup();
        part
    };
    let mut unused: Vec<Part> = measures.iter().map(part).collect();
    let (mut parts, mut left): (Vec<Part>, Vec<&Position>) = (Vec::new(), holding.iter().collect());
    while parts.len() < MOST_PARTS {
        let excluded = |part: &Part| left.iter().filter(|it| !part.admits(it)).count();
        let best = unused
            .iter()
            .map(excluded)
            .enumerate()
            .rev()
            .max_by_key(|it| it.1);
        // Any input excludes a few samples by chance.
        let Some((best, _)) = best.filter(|(_, count)| *count > left.len() / 8) else {
            break;
        };
        let part = unused.remove(best);
        left.retain(|it| part.admits(it));
        parts.push(part);
    }
    let only_by = |parts: &[Part], index: usize| -> Vec<&Position> {
        let is_alone = |it: &&Position| {
            (parts.iter().enumerate()).all(|(other, part)| part.admits(it) != (other == index))
        };
        holding.iter().filter(is_alone).collect()
    };
    while let Some(idle) = (0..parts.len()).find(|&index| only_by(&parts, index).is_empty()) {
        parts.remove(idle);
    }
    let text = |(index, part): (usize, &Part)| part.text(&only_by(&parts, index));
    let texts: Vec<String> = parts.iter().enumerate().map(text).collect();
    // A condition that takes in most of what holds describes nothing.
    (!texts.is_empty() && 2 * left.len() <= holding.len()).then(|| texts.join(" and "))
}
