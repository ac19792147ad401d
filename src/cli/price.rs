//! `tieout price`

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;

use super::console::{self, Style};
use super::exit::Exit;
use super::pricers::{CacheArg, PricerArgs, remark_reuse};
use super::progress;
use crate::checker::{PricerSet, refuse_among};
use crate::pricer::{Builtin, Fault, Pricer, serve};
use crate::report::text::columns;
use crate::spec::data::{DateOrder, DecimalMark, Wanted};
use crate::spec::{MarketData, read_input};
use crate::value::text::{counted, visible};
use crate::value::{Diagnostic, Inputs, Outputs, Request, Value};
use crate::{disk, models};

/// Price one case or a file of them, or answer the pricer protocol on standard input
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  tieout price black spot=99 vol=3%
  tieout price commitment-balance 'conversion_factors=[50%]' 'risk_weights=[1]' --format json
  tieout price black vol=3% --file trades.csv --out priced.xlsx
  echo '{\"id\": 1, \"model\": \"black\", \"inputs\": {\"spot\": 98}}' | tieout price --stdin")]
pub(super) struct Args {
    /// The model; `tieout models` lists the built-in ones
    #[arg(required_unless_present = "stdin")]
    model: Option<String>,
    /// Inputs that differ from the model's defaults; values are YAML
    #[arg(value_name = "NAME=VALUE")]
    inputs: Vec<String>,
    /// Answer JSON Lines requests until the input ends
    #[arg(long, conflicts_with_all = ["model", "seed", "output", "format"])]
    stdin: bool,
    /// Let values use the market data of this spec, as in curve==usd
    #[arg(long, value_name = "SPEC", conflicts_with = "stdin")]
    data: Option<PathBuf>,
    /// Price each row of this CSV or xlsx file, whose columns are named after inputs
    #[arg(long, value_name = "FILE", conflicts_with_all = ["stdin", "format"])]
    file: Option<PathBuf>,
    /// Write the rows with their outputs to this .csv or .xlsx file [default: CSV on standard output]
    #[arg(long, value_name = "FILE", requires = "file")]
    out: Option<PathBuf>,
    /// The sheet of the workbook to price
    #[arg(long, value_name = "NAME", requires = "file")]
    sheet: Option<String>,
    /// The file's decimal mark, where its numbers leave that open
    #[arg(long, value_name = "point|comma", requires = "file", value_parser = word::<DecimalMark>)]
    decimal: Option<DecimalMark>,
    /// The order of day and month, where the file's dates leave that open
    #[arg(long, value_name = "dmy|mdy", requires = "file", value_parser = word::<DateOrder>)]
    dates: Option<DateOrder>,
    /// The seed of a simulation
    #[arg(long, default_value_t = 0, value_name = "N")]
    seed: u64,
    /// Ask for this output only (repeatable)
    #[arg(long, value_name = "NAME")]
    output: Vec<String>,
    /// How to print the outputs
    #[arg(long, value_enum, default_value_t = Style::Text)]
    format: Style,
    #[command(flatten)]
    pricer: PricerArgs,
    #[command(flatten)]
    cache: CacheArg,
}

/// A choice, spelt as in a spec.
fn word<T: DeserializeOwned>(text: &str) -> Result<T, serde_yaml::Error> {
    serde_yaml::from_value(text.into())
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    let pricers = args.cache.apply(args.pricer.checker()).resolve()?;
    let Some(model) = &args.model else {
        console::write(|out, _| serve::serve(pricers.chosen(), std::io::stdin().lock(), out))?;
        return Ok(pricers.finish().first().map_or(Exit::Held, failed));
    };
    let request = request(model, args, pricers.chosen())?;
    if let Some(file) = &args.file {
        return price_file(&pricers, &request, file, args);
    }
    pricers.expect_inputs(model, request.inputs())?;
    let answer = pricers.chosen().price(std::slice::from_ref(&request));
    let last_fault = pricers.finish().into_iter().next();
    console::warn(&pricers.warnings());
    remark_reuse(&pricers);
    let outputs = match (answer.map(|mut answers| answers.pop()), last_fault) {
        (Err(fault), _) | (_, Some(fault)) => return Ok(failed(&fault)),
        (Ok(None), _) => return Ok(failed(&Fault::new("the pricer gave no answer"))),
        (Ok(Some(Ok(outputs))), _) => outputs,
        // What a built-in model refuses is a fault of the command line.
        (Ok(Some(Err(refusal))), _) if pricers.chosen().identity().name == Builtin::NAME => {
            let listing = models::find(model)
                .map_or("tieout models".into(), |_| format!("tieout models {model}"));
            return Err(Diagnostic::new(refusal.to_string()).help(format!("see `{listing}`")));
        }
        (Ok(Some(Err(refusal))), _) => {
            return Ok(failed(&Fault::new(format!(
                "the pricer refused: {refusal}"
            ))));
        }
    };
    if let Some(missing) = args.output.iter().find(|name| outputs.get(name).is_none()) {
        return Err(
            Diagnostic::new(format!("`{model}` gave no output `{missing}`"))
                .help("leave out `--output` to see them all"),
        );
    }
    console::print(&render(&outputs, args.format)).map(|()| Exit::Held)
}

fn price_file(
    pricers: &PricerSet,
    base: &Request,
    file: &Path,
    args: &Args,
) -> Result<Exit, Diagnostic> {
    if let Some(out) = &args.out {
        let read = pricers
            .files()
            .map(PathBuf::from)
            .chain([file.to_owned()])
            .chain(args.data.clone());
        refuse_among(out, read.chain(args.cache.cache.clone()))?;
    }
    let stated = Wanted {
        sheet: args.sheet.as_deref(),
        decimal: args.decimal,
        date_order: args.dates,
        ..Wanted::default()
    };
    let sheet = progress::shown(|| pricers.price_file(file, stated, base))?;
    let last_fault = pricers.finish().into_iter().next();
    console::warn(sheet.warnings.iter().chain(&pricers.warnings()));
    remark_reuse(pricers);
    let is_xlsx = |out: &Path| {
        out.extension()
            .is_some_and(|it| it.eq_ignore_ascii_case("xlsx"))
    };
    match &args.out {
        Some(out) if is_xlsx(out) => disk::write(out, |out| sheet.write_xlsx(out)),
        Some(out) => disk::write(out, |out| sheet.write_csv(out)),
        None => console::write(|out, _| sheet.write_csv(out)),
    }?;
    let refusals = Vec::from_iter(sheet.answers.iter().filter_map(|it| it.as_ref().err()));
    // A misspelt heading would leave an input at its default, unseen.
    let names = Vec::from_iter(sheet.inputs.iter().map(|(_, name)| &**name));
    console::remark(&visible(&format!(
        "{}, {} with an error. The columns set {}.",
        counted(sheet.answers.len(), "row"),
        refusals.len(),
        names.join(", ")
    )));
    let fault = refusals
        .iter()
        .copied()
        .find_map(Fault::behind)
        .or(last_fault);
    Ok(match fault {
        Some(fault) => failed(&fault),
        None if refusals.is_empty() => Exit::Held,
        None if pricers.chosen().identity().name == Builtin::NAME => Exit::Invalid,
        None => Exit::PricerFailed,
    })
}

fn failed(fault: &Fault) -> Exit {
    console::error(&Diagnostic::new(&fault.message));
    fault
        .notes
        .iter()
        .for_each(|note| console::remark(&format!("  {}", visible(note))));
    Exit::PricerFailed
}

fn request(model: &str, args: &Args, pricer: &dyn Pricer) -> Result<Request, Diagnostic> {
    let signature = pricer.describe(model).or_else(|| Builtin.describe(model));
    let data = args
        .data
        .as_deref()
        .map(MarketData::of_spec)
        .transpose()?
        .unwrap_or_default();
    console::warn(&data.warnings);
    let mut given = Inputs::new();
    for argument in &args.inputs {
        let (name, text) = argument.split_once('=').ok_or_else(|| {
            Diagnostic::new(format!("`{argument}` sets no input"))
                .help("write NAME=VALUE, as in spot=99")
        })?;
        let (value, warning) = read_input(signature.as_ref(), name, text, &data)?;
        console::warn(warning.as_slice());
        if given.insert(name, value).is_some() {
            return Err(Diagnostic::new(format!("`{name}` is given twice")).help("remove one"));
        }
    }
    let defaults = Builtin
        .describe(model)
        .map(|signature| signature.defaults())
        .unwrap_or_default();
    let inputs = defaults
        .iter()
        .chain(given.iter())
        .map(|(name, value)| (name, value.clone()));
    let request = Request::new(model, inputs.collect()).with_seed(args.seed);
    Ok(if args.output.is_empty() {
        request
    } else {
        request.with_outputs(&args.output)
    })
}

fn render(outputs: &Outputs, style: Style) -> String {
    let row = |(name, value): (&str, &Value)| {
        vec![
            format!("{}:", visible(name)),
            visible(&value.to_string()).into_owned(),
        ]
    };
    match style {
        Style::Text => columns(&outputs.iter().map(row).collect::<Vec<_>>(), 2),
        Style::Json => serde_json::to_string(outputs).unwrap_or_default() + "\n",
    }
}
