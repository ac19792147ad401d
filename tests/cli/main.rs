//! Tests that run the `tieout` binary as a user would.

mod architecture;
mod browser;
mod bundled;
mod ci;
mod commands;
mod contingent_line;
mod docs;
mod evidence;
mod limits;
mod ordinary_files;
mod power;
mod pricers;
mod report;
mod results;
mod silent_passes;
mod support;
mod writes;
