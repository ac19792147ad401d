//! `tieout power`

use super::console::{self, Style};
use super::exit::Exit;
use super::pricers::{CacheArg, PricerArgs, remark_reuse};
use super::progress;
use super::selection::Selection;
use crate::power::Measured;
use crate::report::{self, Format};
use crate::value::Diagnostic;

/// Measure which wrong pricers the specs would catch
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tieout power
  tieout power specs/chateau-2016.yaml --brief
  tieout power --pricer 'python3 my_pricer.py' --min 95")]
pub(super) struct Args {
    #[command(flatten)]
    selection: Selection,
    /// Fail if a spec catches less than this share of the mistakes that change an output
    #[arg(long, value_name = "PERCENT", default_value_t = 0.0, value_parser = percent)]
    min: f64,
    /// Leave out the mistakes that were caught, and the smallest biases
    #[arg(long)]
    brief: bool,
    /// The seed of samples and simulations
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// Multiply each property's search by this; 0 for no search
    #[arg(long, default_value_t = 1, value_name = "N")]
    effort: u32,
    /// How to print the result
    #[arg(long, value_enum, default_value_t = Style::Text)]
    format: Style,
    #[command(flatten)]
    pricer: PricerArgs,
    #[command(flatten)]
    cache: CacheArg,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    let checker = args
        .cache
        .apply(args.pricer.checker())
        .seed(args.seed)
        .effort(args.effort);
    let session = (args.selection.apply(checker)).prepare(&args.selection.paths)?;
    // What mistaken inputs make a pricer do is not worth a warning.
    let warnings = session.warnings();
    let measured = progress::interruptible(|| session.power())?;
    console::warn(&warnings);
    remark_reuse(&session.pricers);
    let specs = match measured {
        Measured::Power(specs) => specs,
        Measured::Red(run) => {
            console::write(|out, styled| match args.format {
                Style::Text => report::text::write(&run, out, styled),
                Style::Json => Format::Json.write(&run, out),
            })?;
            console::remark(match run.incomplete {
                true => "Power was not measured: the run was interrupted.",
                false => "Power is measured on a pricer that passes; mend these failures first.",
            });
            return Ok(Exit::from(&*run));
        }
    };
    console::write(|out, _| match args.format {
        Style::Text => report::power::write_text(&specs, args.min, !args.brief, out),
        Style::Json => report::power::write_json(&specs, args.min, out),
    })?;
    Ok(if report::power::meets(&specs, args.min) {
        Exit::Held
    } else {
        Exit::Failed
    })
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches('%').trim().parse().ok();
    number
        .filter(|number| (0.0..=100.0).contains(number))
        .ok_or("write a number from 0 to 100")
}
