//! `G` and `α`, as the `[loss]` table gives them or else as derived.

use crate::Result;
use crate::error::positive;
use crate::experiment::config::Section;
use crate::stream::{Constants, Source, WorstCase};

pub struct GivenConstants {
    pub lipschitz: Option<f64>,
    exp_concavity: Option<f64>,
}

impl GivenConstants {
    pub fn read(loss: &mut Section<'_>) -> Result<Self> {
        let mut read = |key| {
            let value = loss.get::<f64>(key)?;
            value.map(|value| positive(key, value)).transpose().map_err(|error| loss.explain(error))
        };
        Ok(Self { lipschitz: read("lipschitz")?, exp_concavity: read("exp_concavity")? })
    }
}

/// Derives what is not given, and records both.
pub fn settle_constants(
    loss: &mut Section<'_>,
    given: &GivenConstants,
    source: &dyn Source,
    worst_case: WorstCase<'_>,
) -> Result<Constants> {
    let exp_concavity = given.exp_concavity.or(worst_case.loss.constant_exp_concavity());
    let derived = match (given.lipschitz, exp_concavity) {
        (Some(_), Some(_)) => None,
        _ => source.constants(worst_case)?,
    };
    let lipschitz = given.lipschitz.or(derived.map(|derived| derived.lipschitz));
    let exp_concavity = exp_concavity.or(derived.map(|derived| derived.exp_concavity));
    Ok(Constants {
        lipschitz: record(loss, "lipschitz", lipschitz)?,
        exp_concavity: record(loss, "exp_concavity", exp_concavity)?,
    })
}

fn record(loss: &mut Section<'_>, key: &'static str, value: Option<f64>) -> Result<f64> {
    let Some(value) = value else {
        return Err(loss.fault(key, "cannot be derived for this loss on this stream; set it"));
    };
    if positive(key, value).is_err() {
        let problem = format!(
            "cannot be derived, as these rows and this domain give {value:e}; \
             set it, or rescale the data or the domain"
        );
        return Err(loss.fault(key, problem));
    }
    loss.record(key, value)
}
