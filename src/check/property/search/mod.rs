//! Looks for failures that random samples miss: at special values, in dips, and at jumps.

mod dates;
mod guided;
mod jumps;
mod margin;
mod mixed;
mod region;
mod rng;
mod special;
mod stages;
mod trials;

pub(super) use region::describe;
pub(super) use stages::{Budget, search};
pub(super) use trials::{Sinks, Trials};
