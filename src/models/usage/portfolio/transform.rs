//! The choice among the methods that invert generating functions.

use super::book::{Book, Holding};
use super::distribution::{Atoms, Bins};
use super::lattice::Lattice;
use super::moments::Moments;
use super::pair::Pair;
use super::{atoms, smoothed};
use crate::models::usage::inputs::Outlook;
use crate::models::usage::summary::Tail;
use crate::value::Refusal;

/// The estimated nanoseconds that each exact method may take, before an approximation is preferred.
const ATOMS_BUDGET: f64 = 1e9;
const LATTICE_BUDGET: f64 = 2e8;
/// An exact method is given up once it has taken this many.
const PATIENCE: f64 = 2e10;
/// The nanoseconds that any node of Y takes.
const NODE_OVERHEAD: f64 = 1e3;

pub(super) struct Usage {
    pub(super) mean: f64,
    pub(super) variance: f64,
    pub(super) shape: Shape,
}

/// What takes more than the moments.
pub(super) struct Shape {
    pub(super) tail: Tail,
    pub(super) probabilities: Vec<f64>,
    pub(super) method: &'static str,
    pub(super) resolution: f64,
}

impl Shape {
    fn exact(tail: Tail, probabilities: Vec<f64>) -> Self {
        Self {
            tail,
            probabilities,
            method: "exact",
            resolution: 0.0,
        }
    }

    fn of_atoms(atoms: &Atoms, confidence: f64, bins: Bins) -> Self {
        Self::exact(atoms.tail(confidence), atoms.binned(bins))
    }
}

/// Unless it `wants_shape`, the caller must not read that part.
pub(super) fn usage(
    holdings: &[Holding],
    outlook: &Outlook,
    bins: Bins,
    wants_shape: bool,
) -> Result<Usage, Refusal> {
    // A line that does not depend on the common factor may end when it likes.
    let exposed = holdings.iter().filter(|held| held.exposure() > 0.0);
    let mut ends = exposed.map(|held| held.end);
    let end = ends.next().unwrap_or(outlook.schedule.end());
    if ends.any(|other| other != end) {
        return with_two_ends(holdings, outlook, bins);
    }
    let book = Book::new(holdings, outlook, &outlook.schedule.until(end));
    let moments = Moments::of(&book);
    let from_zero = Tail {
        quantile: 0.0,
        excess: moments.mean,
    };
    let mostly_unused = book.unused_probability >= outlook.confidence;
    let mut shape = if !wants_shape || (mostly_unused && bins.count == 0) {
        Shape::exact(from_zero, Vec::new())
    } else {
        shape(&book, &moments, outlook.confidence, bins)?
    };
    if mostly_unused {
        shape.tail = from_zero;
    }
    Ok(Usage {
        mean: moments.mean,
        variance: moments.variance,
        shape,
    })
}

fn with_two_ends(holdings: &[Holding], outlook: &Outlook, bins: Bins) -> Result<Usage, Refusal> {
    let pair = match holdings {
        [a, b] if a.count + b.count == 2.0 && a.end < b.end => Pair::new(a, b, outlook)?,
        [a, b] if a.count + b.count == 2.0 => Pair::new(b, a, outlook)?,
        _ => {
            return Err(Refusal::new(
                "with more than two lines, the transform needs `expiries` that are equal or reach \
                 the `horizon`: use `method` monte-carlo",
            ));
        }
    };
    Ok(Usage {
        mean: pair.mean,
        variance: pair.variance,
        shape: Shape::of_atoms(&pair.atoms, outlook.confidence, bins),
    })
}

fn shape(book: &Book, moments: &Moments, confidence: f64, bins: Bins) -> Result<Shape, Refusal> {
    if let Some(atoms) = exact_law(book) {
        return Ok(Shape::of_atoms(&atoms, confidence, bins));
    }
    let plan = smoothed::Plan::new(book, moments)?;
    let series = plan.series(book)?;
    Ok(Shape {
        tail: plan.tail(&series, confidence),
        probabilities: plan.binned(&series, book, bins),
        method: if plan.has_bulk() {
            "edgeworth"
        } else {
            "smoothed"
        },
        resolution: plan.resolution(),
    })
}

/// The law by the cheaper exact method, or `None` if each is over its budget.
fn exact_law(book: &Book) -> Option<Atoms> {
    let lattice = Lattice::of(book);
    let lattice_cost = lattice
        .as_ref()
        .map_or(f64::INFINITY, |lattice| lattice.cost(book));
    let atoms_cost = atoms::cost(book);
    // More withdrawals say more about Y, so the average over it takes more nodes.
    let likely_nodes = 6.0 * (book.lines() * book.jumps as f64).sqrt();
    if atoms_cost * likely_nodes > ATOMS_BUDGET && lattice_cost * likely_nodes > LATTICE_BUDGET {
        return None;
    }
    let most_nodes = PATIENCE / (atoms_cost.min(lattice_cost) + NODE_OVERHEAD);
    match lattice {
        Some(lattice) if lattice_cost < atoms_cost => lattice.law(book, most_nodes),
        _ => atoms::law(book, most_nodes),
    }
}
