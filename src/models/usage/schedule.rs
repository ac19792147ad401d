//! α(t) and ϱ(t): steps in time that scale every line's `alpha` and `base_rate`.

use crate::models::Args;
use crate::value::{Input, Range, Refusal, Role};

const MOST_CHANGES: usize = 1000;

/// A span of time with constant scales.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stretch {
    pub(super) start: f64,
    pub(super) end: f64,
    pub(super) alpha_scale: f64,
    pub(super) base_rate_scale: f64,
}

impl Stretch {
    pub(super) fn length(&self) -> f64 {
        self.end - self.start
    }
}

/// Consecutive stretches from today; there is at least one.
#[derive(Clone, Debug, PartialEq)]
pub(super) struct Schedule(Vec<Stretch>);

impl Schedule {
    /// `range` is that of a scale.
    pub(super) fn inputs(range: Range) -> [Input; 3] {
        let scales = |name: &str| {
            Input::numbers(&format!("{name}_scales"), "multiplier", range)
                .default(vec![1.0])
                .about(&format!(
                    "Multiplies `{name}` before the first change and after each; one entry serves all"
                ))
        };
        let times = Input::numbers("change_times", "years", Range::POSITIVE)
            .role(Role::Time)
            .default(Vec::<f64>::new())
            .about("Increasing times at which the scales change");
        [times, scales("alpha"), scales("base_rate")].map(Input::optional)
    }

    pub(super) fn read(args: &Args, horizon: f64) -> Result<Self, Refusal> {
        let times = args.numbers("change_times")?;
        if times.len() > MOST_CHANGES {
            return Err(Refusal::new(format!(
                "`change_times` has {} entries, and the limit is {MOST_CHANGES}: use longer steps",
                times.len()
            )));
        }
        if let Some(index) = times.windows(2).position(|pair| pair[0] >= pair[1]) {
            return Err(Refusal::new(format!(
                "`change_times` must increase, and does not at index {}",
                index + 1
            )));
        }
        let scales = |name: &str| match args.numbers(name)? {
            list if [1, times.len() + 1].contains(&list.len()) => Ok(list.into_iter().cycle()),
            list => Err(Refusal::new(format!(
                "`{name}` has {} entries and `change_times` has {}: give one more scale than there \
                 are changes, or one for all",
                list.len(),
                times.len()
            ))),
        };
        let scales = scales("alpha_scales")?.zip(scales("base_rate_scales")?);
        let ends = times.iter().copied().chain([f64::INFINITY]);
        Ok(Self::of_steps(ends, scales).until(horizon))
    }

    /// Scales of 1 from today to `end`.
    pub(super) fn constant(end: f64) -> Self {
        Self::of_steps([end], [(1.0, 1.0)])
    }

    /// The `scales` of α and of the base rate up to each of the increasing `ends`.
    pub(super) fn of_steps(
        ends: impl IntoIterator<Item = f64>,
        scales: impl IntoIterator<Item = (f64, f64)>,
    ) -> Self {
        let mut stretches: Vec<Stretch> = Vec::new();
        for (end, scales) in std::iter::zip(ends, scales) {
            match stretches.last_mut() {
                Some(last) if (last.alpha_scale, last.base_rate_scale) == scales => last.end = end,
                last => {
                    let start = last.map_or(0.0, |last| last.end);
                    stretches.push(Stretch {
                        start,
                        end,
                        alpha_scale: scales.0,
                        base_rate_scale: scales.1,
                    });
                }
            }
        }
        Self(stretches)
    }

    pub(super) fn stretches(&self) -> &[Stretch] {
        &self.0
    }

    pub(super) fn end(&self) -> f64 {
        self.0[self.0.len() - 1].end
    }

    /// The part before `end`, which is positive.
    pub(super) fn until(&self, end: f64) -> Self {
        let begun = self.0.iter().take_while(|stretch| stretch.start < end);
        let cut = |stretch: &Stretch| Stretch {
            end: stretch.end.min(end),
            ..*stretch
        };
        Self(begun.map(cut).collect())
    }

    /// The same scales, with a stretch that ends at each of `times`; none is past the end.
    pub(super) fn split_at(&self, times: impl Iterator<Item = f64>) -> Self {
        let mut ends: Vec<f64> = times.chain(self.0.iter().map(|it| it.end)).collect();
        ends.sort_by(f64::total_cmp);
        ends.dedup();
        let starts = std::iter::once(&0.0).chain(&ends);
        let part = |(&start, &end): (&f64, &f64)| Stretch {
            start,
            end,
            ..self.0[self.0.partition_point(|whole| whole.end < end)]
        };
        Self(starts.zip(&ends).map(part).collect())
    }

    /// The integral of the product of both scales: the years for which the base rate counts.
    pub(super) fn base_years(&self) -> f64 {
        let years = |it: &Stretch| it.length() * it.alpha_scale * it.base_rate_scale;
        self.0.iter().map(years).sum()
    }
}
