//! Everything in a config but the algorithms: what one point of a sweep asks them to solve.

use super::Section;
use super::stream::{self, Files, Kind};
use crate::error::positive;
use crate::experiment::task::{Comparator, Source, Task};
use crate::host::console;
use crate::stream::synthetic::Synthetic;
use crate::stream::{LossKind, replay};
use crate::{Domain, Problem, Result, memory};
use toml::Table;

pub const KEYS: [&str; 8] =
    ["rounds", "comparator", "log_every", "average", "risk_samples", "stream", "loss", "domain"];
const MOST_ROUNDS: u64 = 1_000_000_000_000;

/// `held` is the memory that earlier points of the sweep keep, which this one adds to.
pub fn task(config: &Table, files: &mut Files, held: &mut f64) -> Result<Task> {
    let mut top = Section::new("", config);
    let (mut stream, mut loss, mut domain) =
        (top.child("stream")?, top.child("loss")?, top.child("domain")?);
    let kind = stream::kind(&mut stream)?;
    let loss_kind = loss_kind(&mut loss, kind)?;
    let shape = shape(&mut domain, kind)?;
    let (mut source, dimension) = files.source(&mut stream, kind, loss_kind)?;
    *held += 24.0 * dimension as f64;
    memory::require(*held, "lower `stream.dimension`, or sweep over fewer values")?;
    let region = region(&mut domain, shape, dimension, &source)?;
    if loss_kind == LossKind::LogWealth && region.is_ball() {
        return Err(domain
            .fault("kind", "cannot be `ball` for a portfolio, whose loss is undefined at the origin; use `simplex`"));
    }
    let rounds = match &source {
        Source::File(file) => match top.count("rounds", Some(file.rounds), 1..=MOST_ROUNDS)? {
            rounds if rounds <= file.rounds => rounds,
            rounds => {
                return Err(top.fault(
                    "rounds",
                    format_args!(
                        "is {rounds}, but {} gives only {}; lower or remove it",
                        file.settings.path.display(),
                        file.rounds
                    ),
                ));
            }
        },
        _ => top.count("rounds", None, 1..=MOST_ROUNDS)?,
    };
    let (lipschitz, exp_concavity) = constants(&mut loss, loss_kind, &source, &region)?;
    if let Source::Synthetic(Synthetic::Folded { normalize, .. }) = source {
        source = Source::Synthetic(Synthetic::Folded {
            normalize,
            lipschitz,
            diameter: 2.0 * region.radius(),
        });
    }
    let comparators = [
        ("hindsight", Comparator::Hindsight),
        ("truth", Comparator::Truth),
        ("none", Comparator::None),
    ];
    let comparator = top.choice(
        "comparator",
        Some(if kind == Kind::Bandit { "truth" } else { "hindsight" }),
        &comparators,
    )?;
    if comparator == Comparator::Truth && !matches!(kind, Kind::Gaussian | Kind::Bandit) {
        return Err(top.fault(
            "comparator",
            "can be `truth` only for a `gaussian` or `bandit` stream; use `hindsight`",
        ));
    }
    let log_every = top
        .get::<u64>("log_every")?
        .map(|_| top.count("log_every", None, 1..=MOST_ROUNDS))
        .transpose()?;
    let average = top.or("average", false)?;
    if average && kind == Kind::Bandit {
        return Err(top.fault("average", "does not apply to a bandit; remove it"));
    }
    let risk_samples = if average {
        top.count("risk_samples", Some(100_000), 1..=MOST_ROUNDS)?
    } else {
        top.get("risk_samples")?.unwrap_or(0)
    };
    let mut resolved = top.resolved;
    for (name, section) in [("stream", stream), ("loss", loss), ("domain", domain)] {
        resolved
            .extend((!section.resolved.is_empty()).then(|| (name.into(), section.resolved.into())));
    }
    let problem = Problem::new(region, lipschitz, exp_concavity, rounds)?;
    Ok(Task {
        source,
        loss: loss_kind,
        problem,
        comparator,
        log_every,
        average,
        risk_samples,
        resolved,
        solutions: Default::default(),
    })
}

fn loss_kind(loss: &mut Section<'_>, stream: Kind) -> Result<LossKind> {
    loss.allow(&["kind", "lipschitz", "exp_concavity"])?;
    if stream == Kind::Bandit {
        if !loss.is_empty() {
            console::warn(
                "`[loss]` has no effect, since a bandit takes its loss from `stream.link`",
            );
        }
        // The value is never used.
        return Ok(LossKind::Squared);
    }
    let kinds = [
        ("squared", LossKind::Squared),
        ("logistic", LossKind::Logistic),
        ("log-wealth", LossKind::LogWealth),
    ];
    match loss.choice("kind", None, &kinds)? {
        LossKind::LogWealth if stream != Kind::File => {
            Err(loss
                .fault("kind", "can be `log-wealth` only with a `file` stream; change one of them"))
        }
        kind => Ok(kind),
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Shape {
    Ball,
    Simplex,
    Box,
}

fn shape(domain: &mut Section<'_>, stream: Kind) -> Result<Shape> {
    domain.allow(&["kind", "diameter", "lower", "upper"])?;
    let shapes: [(&str, (Shape, &[&str])); 3] = [
        ("ball", (Shape::Ball, &["kind", "diameter"])),
        ("simplex", (Shape::Simplex, &["kind"])),
        ("box", (Shape::Box, &["kind", "lower", "upper"])),
    ];
    let (shape, keys) =
        domain.choice("kind", (stream == Kind::Bandit).then_some("ball"), &shapes)?;
    domain.allow(keys).map(|()| shape)
}

fn region(
    domain: &mut Section<'_>,
    shape: Shape,
    dimension: usize,
    source: &Source,
) -> Result<Domain> {
    let region = match (shape, source) {
        (Shape::Ball, Source::Bandit(world)) => {
            Domain::ball(dimension, domain.or("diameter", 2.0 * world.truth_norm)?)
        }
        (Shape::Ball, _) => Domain::ball(dimension, domain.required("diameter")?),
        (Shape::Simplex, _) => Domain::simplex(dimension),
        (Shape::Box, _) => {
            let mut corner = |key| match domain.required::<Vec<f64>>(key)? {
                values if values.len() == dimension => Ok(values),
                values if values.len() == 1 => Ok(vec![values[0]; dimension]),
                values => Err(domain.fault(
                    key,
                    format_args!(
                        "has {} numbers; give one, or one for each of the {dimension} dimensions",
                        values.len()
                    ),
                )),
            };
            Domain::between(&corner("lower")?, &corner("upper")?)
        }
    };
    region.map_err(|error| domain.explain(error))
}

/// `G` and `α`, as given or else derived.
fn constants(
    loss: &mut Section<'_>,
    kind: LossKind,
    source: &Source,
    domain: &Domain,
) -> Result<(f64, f64)> {
    if let Source::Bandit(_) = source {
        return Ok((1.0, 1.0));
    }
    let mut given = |key| {
        loss.get::<f64>(key)?
            .map(|value| positive(key, value))
            .transpose()
            .map_err(|error| loss.explain(error))
    };
    let (lipschitz, exp_concavity) = (
        given("lipschitz")?,
        given("exp_concavity")?.or((kind == LossKind::LogWealth).then_some(1.0)),
    );
    let derived = match (lipschitz, exp_concavity) {
        (Some(lipschitz), Some(exp_concavity)) => (lipschitz, exp_concavity),
        _ => derive(kind, source, domain, lipschitz)?,
    };
    let mut settle = |key, given: Option<f64>, derived: f64| {
        match positive(key, given.unwrap_or(derived)) {
        Ok(value) => Ok(loss.record(key, value)),
        Err(_) => Err(loss.fault(key, format_args!("cannot be derived, as these rows and this domain give {derived:e}; set it, or rescale the data or the domain"))),
    }
    };
    Ok((
        settle("lipschitz", lipschitz, derived.0)?,
        settle("exp_concavity", exp_concavity, derived.1)?,
    ))
}

/// The worst case over the whole domain and every row.
fn derive(
    kind: LossKind,
    source: &Source,
    domain: &Domain,
    lipschitz: Option<f64>,
) -> Result<(f64, f64)> {
    let mut worst = (0.0, f64::INFINITY);
    let mut include = |(low, high): (f64, f64), length: f64, target: f64| {
        for z in [low, high] {
            let slope = kind.function().slope(z, target).abs();
            worst.0 = if slope.is_nan() { f64::INFINITY } else { (slope * length).max(worst.0) };
            worst.1 = kind.exp_concavity(z, target).min(worst.1);
        }
    };
    match source {
        Source::File(file) => replay(&mut file.in_order()?, file.dimension, file.rounds, |rows| {
            rows.iter().for_each(|(row, target)| {
                include(domain.span(row), domain.tangent_norm(row), target)
            });
        })?,
        Source::Synthetic(Synthetic::Folded { .. }) => {
            let lipschitz = lipschitz.unwrap_or(0.1);
            let range = 2.0 * domain.radius() * lipschitz;
            return Ok((
                lipschitz,
                if kind == LossKind::Squared { 1.0 / range } else { (-range).exp() },
            ));
        }
        _ => {
            let target = match (source, kind) {
                // Noise past five deviations is rare, and is warned about if it breaks a bound.
                (
                    Source::Synthetic(Synthetic::Gaussian { truth_norm, noise, .. }),
                    LossKind::Squared,
                ) => truth_norm + 5.0 * noise,
                _ => 1.0,
            };
            let reach = crate::linalg::norm(domain.centre()) + domain.radius();
            include((-reach, reach), 1.0, target);
        }
    }
    Ok(worst)
}
