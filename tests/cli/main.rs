//! Tests that run the `tieout` binary as a user would.

mod architecture;
mod browser;
mod bundled;
mod charts;
mod check;
mod ci;
mod commands;
mod contingent_line;
mod docs;
mod evidence;
mod limits;
mod links;
mod misbehaviour;
mod ordinary_files;
mod power;
mod pricers;
mod reading;
mod reading_books;
mod report;
mod results;
mod silent_passes;
mod specs;
mod support;
mod users_text;
mod writes;
