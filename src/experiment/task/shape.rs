//! The `[domain]` table.

use crate::experiment::config::Section;
use crate::{Domain, Result};
use serde::{Deserialize, Serialize};

/// A domain whose dimension is not known yet.
pub enum Shape {
    Ball { diameter: f64 },
    Simplex,
    Box(Corners),
}

/// Each has one number, or one for each dimension.
#[derive(Serialize, Deserialize)]
pub struct Corners {
    lower: Vec<f64>,
    upper: Vec<f64>,
}

#[derive(Serialize, Deserialize)]
struct BallSettings {
    diameter: Option<f64>,
}

#[derive(Clone, Copy)]
enum Name {
    Ball,
    Simplex,
    Box,
}

const NAMES: [(&str, Name); 3] =
    [("ball", Name::Ball), ("simplex", Name::Simplex), ("box", Name::Box)];

impl Shape {
    /// With a `usual_diameter`, an empty table means that ball.
    pub fn read(domain: &mut Section<'_>, usual_diameter: Option<f64>) -> Result<Self> {
        let index = domain.kind(usual_diameter.map(|_| "ball"), &NAMES.map(|(name, _)| name))?;
        match NAMES[index].1 {
            Name::Ball => {
                let given = domain.settings::<BallSettings>(&["kind"])?.diameter;
                let missing = || domain.fault("diameter", "is missing; add it, as a number");
                let diameter = given.or(usual_diameter).ok_or_else(missing)?;
                Ok(Shape::Ball { diameter: domain.record("diameter", diameter)? })
            }
            Name::Simplex => domain.allow(&["kind"]).map(|()| Shape::Simplex),
            Name::Box => domain.settings(&["kind"]).map(Shape::Box),
        }
    }

    pub fn domain(&self, section: &Section<'_>, dimension: usize) -> Result<Domain> {
        let corner = |key, values: &[f64]| match values.len() {
            1 => Ok(vec![values[0]; dimension]),
            count if count == dimension => Ok(values.to_vec()),
            count => Err(section.fault(
                key,
                format_args!(
                    "has {count} numbers; give one, or one for each of the {dimension} dimensions"
                ),
            )),
        };
        let domain = match self {
            Shape::Ball { diameter } => Domain::ball(dimension, *diameter),
            Shape::Simplex => Domain::simplex(dimension),
            Shape::Box(Corners { lower, upper }) => {
                Domain::between(&corner("lower", lower)?, &corner("upper", upper)?)
            }
        };
        domain.map_err(|error| section.blame(error))
    }
}
