//! `tieout models`

use super::console;
use super::exit::Exit;
use crate::models;
use crate::pricer::Builtin;
use crate::report::text::columns;
use crate::value::{Diagnostic, Signature, Value};

/// List the built-in models, or one model's inputs, units, domains and outputs
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  tieout models\n  tieout models heston")]
pub(super) struct Args {
    /// The model to describe
    model: Option<String>,
}

pub(super) fn run(args: &Args) -> Result<Exit, Diagnostic> {
    let text = match &args.model {
        None => {
            let signatures = models::all().iter().map(|model| &model.signature);
            let rows = signatures.map(|it| vec![it.model.clone(), it.about.clone()]);
            columns(&rows.collect::<Vec<_>>(), 2)
        }
        Some(name) => {
            let model = models::find(name).ok_or_else(|| Builtin::unknown_model(name))?;
            describe(&model.signature)
        }
    };
    console::print(&text).map(|()| Exit::Held)
}

fn describe(signature: &Signature) -> String {
    let mut text = format!("{}: {}\n\nInputs\n", signature.model, signature.about);
    let mut inputs = Vec::new();
    for input in &signature.inputs {
        let default = input.default.as_ref().map(Value::to_string);
        let default = default.map_or("required".to_owned(), |value| format!("default {value}"));
        let unit = (!input.unit.is_empty()).then(|| format!(" ({})", input.unit));
        inputs.push(vec![
            format!("  {}", input.name),
            input.about.clone() + &unit.unwrap_or_default(),
        ]);
        inputs.push(vec![String::new(), format!("{}; {default}", input.domain)]);
    }
    text += &columns(&inputs, 2);
    let outputs = signature.outputs.iter().map(|output| {
        let unit = (!output.unit.is_empty()).then(|| format!(" ({})", output.unit));
        vec![
            format!("  {}", output.name),
            output.about.clone() + &unit.unwrap_or_default(),
        ]
    });
    text + "\nOutputs\n" + &columns(&outputs.collect::<Vec<_>>(), 2)
}
