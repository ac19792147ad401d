//! Where jumps land on a mesh.
//!
//! A jump into a cell is split between its ends, keeping its mean. Rounding to the nearest node
//! instead would leave an error that extrapolation cannot cancel.

use std::iter::zip;
use std::ops::RangeInclusive;

use super::mesh::Mesh;
use crate::models::revolver::process::{JUMP_FREE, JumpShape, Process};
use crate::numerics::convolution::Convolver;
use crate::numerics::normal;

/// The chance that X is each of the `multiples` of `spacing`. The first and last take the tails.
pub(super) fn shares(
    process: &Process,
    spacing: f64,
    multiples: RangeInclusive<isize>,
) -> Vec<f64> {
    let (first, last) = multiples.into_inner();
    let mut shares = vec![0.0; first.abs_diff(last) + 1];
    let ends = process.jump_range().map(|end| end / spacing);
    let mut below = process.jump_below(first as f64 * spacing);
    shares[0] = below;
    for (index, cell) in (first..last).map(|cell| cell as f64).enumerate() {
        if below == 1.0 {
            break;
        }
        let next = process.jump_below((cell + 1.0) * spacing);
        let upper = match process.jump_shape {
            JumpShape::Uniform => {
                let [from, to] = ends.map(|end| (end - cell).clamp(0.0, 1.0));
                (next - below) * 0.5 * (from + to)
            }
            JumpShape::Normal => {
                let (mean, sd) = (process.jump_mean, process.jump_sd);
                let [from, to] = [cell, cell + 1.0].map(|x| normal::pdf((x * spacing - mean) / sd));
                let moment = (mean - cell * spacing) * (next - below) + sd * (from - to);
                (moment / spacing).min(next - below).max(0.0)
            }
        };
        shares[index] += next - below - upper;
        shares[index + 1] += upper;
        below = next;
    }
    shares[first.abs_diff(last)] += 1.0 - below;
    shares
}

/// Relative jumps: the same chances of moving by each number of nodes, from any node that jumps.
#[derive(Clone)]
pub(super) struct Shifts {
    /// The move that the first share is for. A move past either end of the mesh stops there.
    lowest: isize,
    shares: Vec<f64>,
    reversed: Vec<f64>,
    /// At the nodes that jump.
    intensity: Vec<f64>,
}

impl Shifts {
    pub(super) fn new(process: &Process, mesh: Mesh, intensity: &[f64]) -> Self {
        let jumping = (JUMP_FREE / mesh.spacing).round();
        let [low, high] = (process.jump_range())
            .map(|end| (end / mesh.spacing).clamp(-jumping, mesh.nodes as f64));
        let lowest = low.floor() as isize;
        let shares = shares(process, mesh.spacing, lowest..=high.ceil() as isize);
        Self {
            lowest,
            reversed: shares.iter().rev().copied().collect(),
            shares,
            intensity: intensity[..jumping as usize].to_vec(),
        }
    }

    pub(super) fn greatest_intensity(&self) -> f64 {
        self.intensity.iter().copied().fold(0.0, f64::max)
    }

    /// Adds to each of `sums` its node's intensity times the mean of `values` after a jump, scaled.
    pub(super) fn add_values(&self, scale: f64, values: &[f64], sums: &mut [f64]) {
        let reached: Vec<f64> = self.reach(values.len()).map(|node| values[node]).collect();
        let mut means = vec![0.0; self.intensity.len()];
        Convolver::default().convolve_from(
            self.shares.len() - 1,
            &self.reversed,
            &reached,
            &mut means,
        );
        for (sum, (intensity, mean)) in zip(sums, zip(&self.intensity, means)) {
            *sum += scale * intensity * mean;
        }
    }

    /// The transpose: adds to each of `sums` the rate at which `masses` jump to its node, scaled.
    pub(super) fn add_masses(&self, scale: f64, masses: &[f64], sums: &mut [f64]) {
        let leaving = zip(&self.intensity, masses).map(|(intensity, mass)| intensity * mass);
        let mut arriving = vec![0.0; self.intensity.len() + self.shares.len() - 1];
        Convolver::default().convolve(&self.shares, &leaving.collect::<Vec<_>>(), &mut arriving);
        for (node, arriving) in zip(self.reach(masses.len()), arriving) {
            sums[node] += scale * arriving;
        }
    }

    /// Where each sum of a jumping node and a move ends, from the lowest sum up.
    fn reach(&self, nodes: usize) -> impl Iterator<Item = usize> {
        let sums = (self.lowest..).take(self.intensity.len() + self.shares.len() - 1);
        sums.map(move |sum| sum.clamp(0, nodes as isize - 1) as usize)
    }
}
