//! The model `bivariate-normal`: the N2 of equation 12.

use crate::models::{Args, Model};
use crate::numerics::bivariate;
use crate::value::{Input, Output, Outputs, Range, Refusal, Role, Signature};

pub(super) fn model() -> Model {
    let limit = |name, about| Input::number(name, "standard deviations", Range::REAL).about(about);
    let rho = Input::number("rho", "correlation", Range::CORRELATION)
        .role(Role::Share)
        .about("The correlation of X and Y");
    let signature = Signature::new("bivariate-normal")
        .about("The distribution function of two standard normal variables")
        .inputs([
            limit("a", "The limit for X"),
            limit("b", "The limit for Y"),
            rho,
        ])
        .output(
            Output::new("cdf")
                .unit("share")
                .about("P(X <= a and Y <= b)"),
        );
    Model::new(signature, price)
}

fn price(args: &Args) -> Result<Outputs, Refusal> {
    let cdf = bivariate::cdf(args.number("a")?, args.number("b")?, args.number("rho")?);
    Ok(Outputs::new().with("cdf", cdf))
}
