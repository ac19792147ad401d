//! Tests that run the `tieout` binary as a user would.

mod commands;
mod docs;
mod pricers;
mod results;
mod silent_passes;
mod support;
mod writes;
