//! One file per format, each a function of a run.

#[cfg(test)]
mod ci_tests;
mod digest;
pub(crate) mod github;
pub(crate) mod junit;
pub(crate) mod markdown;
