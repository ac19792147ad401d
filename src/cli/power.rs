//! `tieout power`

use super::Exit;
use super::console::{self, Style};
use super::hired::Hired;
use super::pricers::PricerArgs;
use super::selection::Selection;
use crate::check::Options;
use crate::power::{self, Measured};
use crate::report::{self, Format};
use crate::run::Run;
use crate::spec::Suite;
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
    /// How to print the result
    #[arg(long, value_enum, default_value_t = Style::Text)]
    format: Style,
    #[command(flatten)]
    pricer: PricerArgs,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    let hired = args.pricer.hire()?;
    let suite = args.selection.load(&hired)?;
    let options = Options {
        seed: args.seed,
        ..args.selection.options(&args.pricer, &hired)
    };
    hired.prepare(&suite, &options)?;
    let measured = measured(&suite, &hired, &options)?;
    console::warn(suite.specs.iter().flat_map(|spec| &spec.warnings));
    let specs = match measured {
        Measured::Power(specs) => specs,
        Measured::Red(run) => {
            console::write(|out, styled| match args.format {
                Style::Text => report::text::write(&run, out, styled),
                Style::Json => Format::Json.write(&run, out),
            })?;
            console::remark(
                "Power is measured on a pricer that passes; mend these failures first.",
            );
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

/// Adds the specs' power to a run, or a warning that it cannot be measured.
pub(super) fn attach(
    run: &mut Run,
    suite: &Suite,
    hired: &Hired,
    options: &Options,
) -> Result<(), Diagnostic> {
    match measured(suite, hired, options)? {
        Measured::Power(specs) => run.power = specs,
        Measured::Red(_) => run.warnings.push(
            Diagnostic::new("power was not measured, because a check or the pricer fails")
                .help("mend the failures first"),
        ),
    }
    Ok(())
}

fn measured(suite: &Suite, hired: &Hired, options: &Options) -> Result<Measured, Diagnostic> {
    if !hired.is_callable() {
        return Err(
            Diagnostic::new("power needs a pricer that can be asked for new prices")
                .help("use `--pricer`, not `--results`"),
        );
    }
    let measured = console::with_progress(|progress| {
        power::measure(
            suite,
            &hired.pricers(),
            &Options {
                progress: Some(progress),
                ..options.clone()
            },
        )
    });
    // A pricer may well break on a mistaken input, and that is no fault of its own.
    hired.finish();
    measured
}

fn percent(text: &str) -> Result<f64, &'static str> {
    let number = text.trim_end_matches('%').trim().parse().ok();
    number
        .filter(|number| (0.0..=100.0).contains(number))
        .ok_or("write a number from 0 to 100")
}
