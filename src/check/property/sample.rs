//! Draws a property's samples: corners, examples, then seeded ones.

use proptest::strategy::{Strategy, ValueTree};
use proptest::test_runner::{
    Config, RngAlgorithm, RngSeed, TestRng, TestRunner, noop_result_cache,
};

use super::extent::{Extent, Position};
use super::grid::{self, FINEST};
use crate::spec::{Axis, Example, Property, WINDOW_POINTS};
use crate::value::id::derive_seed;
use crate::value::{Dimension, Value};

const MOST_CORNERS: usize = 1024;

/// The nearest points of a pair lie this many halvings of the range apart.
const NEAREST: u32 = 10;
/// The same for the windows of `continuous`, which must be wide to hold a jump at all.
const NEAREST_IN_WINDOW: u32 = 4;

/// One point, or the several that a claim compares. A point has a value for each variable.
#[derive(Clone)]
pub(crate) struct Sample {
    pub(crate) points: Vec<Vec<Value>>,
    /// What the points were made from. An example has none, and is not shrunk.
    pub(super) draw: Option<Draw>,
    /// Whether it was chosen, as a corner is, rather than typical of the domain.
    pub(super) is_fixed: bool,
    /// Whether it comes after the first stage.
    pub(super) is_searched: bool,
}

impl Sample {
    pub(super) fn searched(points: Vec<Vec<Value>>, draw: Option<Draw>) -> Self {
        Self {
            points,
            draw,
            is_fixed: true,
            is_searched: true,
        }
    }
}

/// For each name of `over`, its coordinate; along an axis, one for each point.
pub(super) type Draw = Vec<Vec<Coordinate>>;

#[derive(Clone, Copy)]
pub(super) struct Coordinate {
    pub(super) position: u32,
    pub(super) fineness: u32,
    /// A special value, which may lie between positions and so takes their place.
    pub(super) exact: Option<f64>,
}

impl Coordinate {
    fn number(&self, dimension: &Dimension) -> f64 {
        (self.exact).unwrap_or_else(|| grid::number(dimension, self.position, self.fineness))
    }
}

/// The samples for the claims along one axis.
#[derive(Clone, Copy)]
pub(crate) struct Sampler<'a> {
    pub(super) property: &'a Property,
    axis: &'a Axis,
    pub(super) seed: u64,
}

impl<'a> Sampler<'a> {
    /// `seed` is the property's own. Each axis draws from its own stream, whatever others exist.
    pub(crate) fn new(property: &'a Property, axis: &'a Axis, seed: u64) -> Self {
        let stream = match axis {
            Axis::Along { variable, points } => {
                format!(
                    "{points} along {}",
                    property.section.program.variables[*variable]
                )
            }
            Axis::None | Axis::Steps { .. } => String::new(),
        };
        let seed = derive_seed(seed, &stream);
        Self {
            property,
            axis,
            seed,
        }
    }

    /// Every sample, and a bound on their number.
    pub(crate) fn samples(self) -> (impl Iterator<Item = Sample> + 'a, usize) {
        let whole = self.whole_domain(self.property.cases);
        let (corners, cases) = match whole {
            Some(_) => (Vec::new(), 0),
            None => (self.corners(), self.property.cases),
        };
        let corner = |draw| {
            Some(Sample {
                is_fixed: true,
                ..self.sample(draw)?
            })
        };
        let mut fixed: Vec<Sample> = corners.into_iter().filter_map(corner).collect();
        let examples = self
            .property
            .examples
            .iter()
            .filter(|example| example.suits(self.axis));
        fixed.extend(examples.map(|Example(values)| Sample {
            points: self.points(values),
            draw: None,
            is_fixed: true,
            is_searched: false,
        }));
        let count = whole.as_ref().map_or(0, ExactSizeIterator::len) + fixed.len() + cases;
        let whole = (whole.into_iter().flatten()).filter_map(move |draw| self.sample(draw));
        (whole.chain(fixed).chain(self.seeded(cases)), count)
    }

    /// The first `count` draws of the seeded stream, less any whose points coincide.
    pub(super) fn seeded(self, count: usize) -> impl Iterator<Item = Sample> + 'a {
        let mut rng = SampleRng::new(self.seed);
        (0..count).filter_map(move |_| {
            let dimensions = 0..self.property.over.len();
            self.sample(dimensions.map(|index| self.draw(index, &mut rng)).collect())
        })
    }

    /// The sample at `draw`, unless rounding has made two of its points equal.
    pub(super) fn sample(&self, draw: Draw) -> Option<Sample> {
        let mut values: Vec<Vec<Value>> = Vec::with_capacity(draw.len());
        for (dimension, coordinates) in self.property.over.iter().zip(&draw) {
            let value = |at: &Coordinate| grid::value(dimension, at.number(dimension));
            let along: Vec<Value> = coordinates.iter().map(value).collect();
            if !along.is_sorted_by(|a, b| a.position() < b.position()) {
                return None;
            }
            values.push(along);
        }
        Some(Sample {
            points: self.points(&values),
            draw: Some(draw),
            is_fixed: false,
            is_searched: false,
        })
    }

    /// The sample at a position that the search chose, if that lies in the domain.
    pub(super) fn at(&self, position: &Position) -> Option<Sample> {
        let along = |(dimension, numbers): (&Dimension, &Vec<f64>)| {
            let extent = Extent::of(dimension);
            let coordinate = |&number: &f64| {
                extent.contains(number).then(|| Coordinate {
                    position: grid::nearest(dimension, extent.share(number)),
                    fineness: FINEST,
                    exact: (!extent.is_choice()).then_some(number),
                })
            };
            numbers.iter().map(coordinate).collect()
        };
        let draw = self.property.over.iter().zip(position).map(along);
        let sample = self.sample(draw.collect::<Option<_>>()?)?;
        Some(Sample::searched(sample.points, sample.draw))
    }

    pub(super) fn position(&self, draw: &Draw) -> Position {
        let along = |(dimension, coordinates): (&Dimension, &Vec<Coordinate>)| {
            coordinates.iter().map(|at| at.number(dimension)).collect()
        };
        self.property.over.iter().zip(draw).map(along).collect()
    }

    /// About how many points are priced, if `search` may follow the first stage.
    pub(crate) fn most_points(self, search: usize) -> usize {
        let is_whole = self.whole_domain(self.property.cases).is_some();
        self.samples().1 * self.points_per_sample() + if is_whole { 0 } else { search }
    }

    /// How many points a sample has.
    pub(super) fn points_per_sample(&self) -> usize {
        match self.axis {
            Axis::None => 1,
            Axis::Along { points, .. } => *points,
            Axis::Steps { values } => values.len(),
        }
    }

    /// How many halvings of the range apart a sample's points lie at the nearest.
    pub(super) fn nearest(&self) -> u32 {
        match self.axis {
            Axis::Along {
                points: WINDOW_POINTS,
                ..
            } => NEAREST_IN_WINDOW,
            _ => NEAREST,
        }
    }

    fn points(&self, values: &[Vec<Value>]) -> Vec<Vec<Value>> {
        let point = |index: usize| {
            values
                .iter()
                .map(move |along| along[index.min(along.len() - 1)].clone())
        };
        match self.axis {
            Axis::None => vec![point(0).collect()],
            Axis::Along { points, .. } => {
                (0..*points).map(|index| point(index).collect()).collect()
            }
            Axis::Steps { values: steps } => steps
                .iter()
                .map(|&step| point(0).chain([step.into()]).collect())
                .collect(),
        }
    }

    /// How many coordinates a sample has in one dimension.
    pub(super) fn width(&self, dimension: usize) -> u32 {
        match self.axis {
            Axis::Along { variable, points } if *variable == dimension => *points as u32,
            _ => 1,
        }
    }

    fn draw(&self, dimension: usize, rng: &mut SampleRng) -> Vec<Coordinate> {
        let last = grid::positions(&self.property.over[dimension]) - 1;
        let gaps = self.width(dimension) - 1;
        if gaps == 0 {
            return spaced(rng.up_to(last), 0, 1);
        }
        // Near points find a local dip, and far ones show that there is a slope at all.
        let widest = (last / gaps) >> rng.up_to(self.nearest());
        let gap = (widest / 2 + rng.up_to(widest - widest / 2)).max(1);
        spaced(rng.up_to(last - gap * gaps), gap, gaps + 1)
    }

    /// Every point, or every run of neighbours along the axis, if there are `most` points at most.
    pub(super) fn whole_domain(
        &self,
        most: usize,
    ) -> Option<impl ExactSizeIterator<Item = Draw> + use<>> {
        let mut options = Vec::new();
        let mut total: usize = 1;
        for (index, dimension) in self.property.over.iter().enumerate() {
            let (size, width) = (grid::size(dimension)?, self.width(index));
            total = total
                .checked_mul(size as usize)
                .filter(|total| *total <= most)?;
            options.push(
                (0..=size - width)
                    .map(|start| spaced(start, 1, width))
                    .collect(),
            );
        }
        Some(combinations(options))
    }

    fn corners(&self) -> Vec<Draw> {
        let ends = self
            .property
            .over
            .iter()
            .enumerate()
            .map(|(index, dimension)| {
                let last = grid::positions(dimension) - 1;
                match self.width(index) {
                    1 => grid::corners(dimension)
                        .into_iter()
                        .map(|end| spaced(end, 0, 1))
                        .collect(),
                    width => vec![coordinates((0..width).map(|at| last * at / (width - 1)))],
                }
            });
        let options: Vec<Vec<Vec<Coordinate>>> = ends.collect();
        let total = options
            .iter()
            .try_fold(1_usize, |total, ends| total.checked_mul(ends.len()));
        if total.is_some_and(|total| total <= MOST_CORNERS) {
            return combinations(options).collect();
        }
        // Too many to try: the lowest, the highest, and the same scattering under every seed.
        let mut rng = SampleRng::new(0);
        let corner = |number| {
            let pick = |ends: &Vec<Vec<Coordinate>>| match number {
                0 => ends[0].clone(),
                1 => ends[ends.len() - 1].clone(),
                _ => ends[rng.up_to(ends.len() as u32 - 1) as usize].clone(),
            };
            options.iter().map(pick).collect()
        };
        (0..MOST_CORNERS).map(corner).collect()
    }
}

fn coordinates(positions: impl IntoIterator<Item = u32>) -> Vec<Coordinate> {
    let (fineness, exact) = (FINEST, None);
    positions
        .into_iter()
        .map(|position| Coordinate {
            position,
            fineness,
            exact,
        })
        .collect()
}

fn spaced(start: u32, gap: u32, count: u32) -> Vec<Coordinate> {
    coordinates((0..count).map(|index| start + index * gap))
}

/// One option from each list, in every way, the first list changing slowest.
fn combinations(options: Vec<Vec<Vec<Coordinate>>>) -> impl ExactSizeIterator<Item = Draw> {
    let total: usize = options.iter().map(Vec::len).product();
    (0..total).map(move |number| {
        let mut stride = total;
        let pick = |choices: &Vec<Vec<Coordinate>>| {
            stride /= choices.len();
            choices[number / stride % choices.len()].clone()
        };
        options.iter().map(pick).collect()
    })
}

/// proptest's generator, with every setting fixed so that no `PROPTEST_*` variable changes a run.
struct SampleRng(TestRunner);

impl SampleRng {
    fn new(seed: u64) -> Self {
        let config = Config {
            cases: 1,
            max_local_rejects: 0,
            max_global_rejects: 0,
            max_flat_map_regens: 0,
            failure_persistence: None,
            source_file: None,
            test_name: None,
            max_shrink_time: 0,
            max_shrink_iters: 0,
            max_default_size_range: 0,
            result_cache: noop_result_cache,
            verbose: 0,
            rng_algorithm: RngAlgorithm::ChaCha,
            rng_seed: RngSeed::Fixed(seed),
            _non_exhaustive: (),
        };
        let mut key = [0; 32];
        key[..8].copy_from_slice(&seed.to_le_bytes());
        Self(TestRunner::new_with_rng(
            config,
            TestRng::from_seed(RngAlgorithm::ChaCha, &key),
        ))
    }

    fn up_to(&mut self, last: u32) -> u32 {
        (0..=last)
            .new_tree(&mut self.0)
            .map_or(0, |tree| tree.current())
    }
}
