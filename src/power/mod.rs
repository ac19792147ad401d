//! One catalogue of pricers' mistakes, used both ways: which would a spec catch, and which
//! explains the cells that fail.

mod catalogue;
mod challengers;
mod curve;
mod diagnose;
mod measure;
mod mistake;
mod mistaken;
#[cfg(test)]
mod tests;

pub(crate) use diagnose::diagnose;
pub(crate) use measure::{Measured, measure};
