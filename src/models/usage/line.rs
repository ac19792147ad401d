//! The model `line-usage`: the distribution of one line's usage at a horizon.

use super::borrower::Borrower;
use super::inputs::{self, ALPHA, BASE_RATE, LIMIT, LOADING, Outlook};
use super::simulation::{Simulation, sample_line};
use super::summary::{Estimate, Summary, Tail};
use crate::models::{Args, Model};
use crate::value::{Output, Outputs, Refusal, Signature};

pub(super) fn model() -> Model {
    let output = |name, unit, about| Output::new(name).unit(unit).about(about);
    let signature = Signature::new("line-usage")
        .about("Usage of a credit line whose withdrawals speed up as the borrower's credit worsens")
        .inputs([
            LIMIT.single(5e6),
            ALPHA.single(1000.0),
            BASE_RATE.single(0.02),
            LOADING.single(0.25),
        ])
        .inputs(inputs::own_factor([0.015, 0.8, 0.02, 0.15]))
        .inputs(Outlook::inputs(0.02, 1e5, 1e-9))
        .inputs(Simulation::inputs());
    let signature = Summary::declare(signature)
        .simulated(
            output(
                "probabilities",
                "probability",
                "List: the chance of 0, 1, … `jumps` jumps",
            )
            .list(),
        )
        .simulated(output(
            "prob_fully_drawn",
            "probability",
            "Chance that usage is at the limit",
        ))
        .simulated(output(
            "default_probability",
            "probability",
            "Chance of default by the horizon",
        ))
        .output(output(
            "mean_uncapped",
            "money",
            "Expected usage if the line had no limit",
        ))
        .output(output("jump_size", "money", "Size of one withdrawal"))
        .output(output(
            "initial_intensity",
            "per year",
            "Withdrawal intensity today",
        ))
        .output(output(
            "long_run_default_intensity",
            "per year",
            "Level to which the default intensity reverts",
        ));
    Model::new(signature, price)
}

/// A line's usage in jumps.
struct Usage {
    summary: Summary,
    probabilities: Vec<Estimate>,
    default_probability: Estimate,
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let borrower = inputs::read_borrower(args.number("loading")?, |name| args.number(name))?;
    let outlook = Outlook::read(args)?;
    let usage = match Simulation::read(args)? {
        Some(simulation) => simulate(&borrower, &outlook, &simulation)?,
        None => invert(&borrower, &outlook),
    };
    let limit = args.number("limit")?;
    let jump_size = limit / outlook.jumps as f64;
    let mut outputs = usage.summary.outputs(jump_size, limit);
    usage.probabilities[outlook.jumps].write("prob_fully_drawn", &mut outputs);
    usage
        .default_probability
        .write("default_probability", &mut outputs);
    if args.wants("probabilities") {
        Estimate::write_list(&usage.probabilities, "probabilities", &mut outputs);
    }
    let (own, common) = (borrower.own, outlook.common);
    let today = outlook.schedule.stretches()[0];
    Ok(outputs
        .with("jump_size", jump_size)
        .with(
            "mean_uncapped",
            jump_size * borrower.mean_jumps(&common, &outlook.schedule),
        )
        .with(
            "initial_intensity",
            today.alpha_scale
                * borrower.expected_jumps(today.base_rate_scale, own.start, common.start),
        )
        .with(
            "long_run_default_intensity",
            own.theta + borrower.loading * common.theta,
        ))
}

fn invert(borrower: &Borrower, outlook: &Outlook) -> Usage {
    let Outlook {
        common,
        ref schedule,
        jumps,
        confidence,
    } = *outlook;
    let probabilities = borrower.probabilities(&common, schedule, jumps);
    let counts: Vec<f64> = (0..=jumps).map(|count| count as f64).collect();
    let atoms = || counts.iter().zip(&probabilities);
    let mean: f64 = atoms().map(|(count, p)| p * count).sum();
    let mean = mean.min(borrower.mean_jumps(&common, schedule));
    let variance = atoms()
        .map(|(count, p)| p * (count - mean) * (count - mean))
        .sum();
    let tail = Tail::of_atoms(&counts, &probabilities, confidence);
    let horizon = schedule.end();
    let log_survival =
        borrower.own.log_survival(1.0, horizon) + common.log_survival(borrower.loading, horizon);
    Usage {
        summary: Summary::exact(mean, variance, tail, confidence, jumps as f64),
        probabilities: probabilities.into_iter().map(Into::into).collect(),
        default_probability: libm::expm1(log_survival).abs().into(),
    }
}

fn simulate(
    borrower: &Borrower,
    outlook: &Outlook,
    simulation: &Simulation,
) -> Result<Usage, Refusal> {
    let [own, common] =
        [&borrower.own, &outlook.common].map(|factor| simulation.walk(factor, &outlook.schedule));
    let paths = simulation.run(own.steps() + common.steps(), |stream| {
        let common = common.sample_whole(stream);
        let (count, hazard) = sample_line(borrower, &own, common, outlook.jumps, stream);
        (count, -libm::expm1(-hazard))
    })?;
    let (counts, defaults): (Vec<f64>, Vec<f64>) = paths.into_iter().unzip();
    let mut tally = vec![0.0; outlook.jumps + 1];
    for &count in &counts {
        tally[count as usize] += 1.0;
    }
    let paths = counts.len() as f64;
    let frequency = |seen: f64| Estimate::frequency(seen, paths);
    Ok(Usage {
        summary: Summary::of_samples(counts, outlook.confidence, outlook.jumps as f64),
        probabilities: tally.into_iter().map(frequency).collect(),
        default_probability: Estimate::mean_of(defaults.iter().copied()),
    })
}
