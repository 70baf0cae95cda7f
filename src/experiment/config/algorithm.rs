//! One `[[algorithm]]` table.

use super::Section;
use crate::experiment::task::{Source, Task};
use crate::learner::registry::{ALGORITHMS, Algorithm, Setup};
use crate::stream::LossKind;
use crate::text::quoted;
use crate::{Bandit, Link, Projection, Result, Settings};

/// An algorithm with checked settings.
pub struct Entry {
    pub algorithm: &'static Algorithm,
    pub label: String,
    pub settings: Settings,
    pub setup: Setup,
    pub resolved: toml::Table,
}

/// The algorithm that can play a bandit.
const BANDIT: &str = "look-ahead";

pub fn keys(algorithm: &Algorithm, bandit: bool) -> Vec<&'static str> {
    let extra: &[&str] =
        if bandit && algorithm.name == BANDIT { &["delta", "radius_scale"] } else { &[] };
    [&["kind", "label"], algorithm.keys, extra].concat()
}

pub fn entry(mut section: Section<'_>, task: &Task) -> Result<Entry> {
    let algorithm = section.choice(
        "kind",
        None,
        &ALGORITHMS.iter().map(|algorithm| (algorithm.name, algorithm)).collect::<Vec<_>>(),
    )?;
    let (bandit, link) = match (&task.source, task.loss) {
        (Source::Bandit(world), _) => (true, world.link),
        (_, LossKind::Squared) => (false, Link::Gaussian),
        _ => (false, Link::Logistic),
    };
    if bandit && algorithm.name != BANDIT {
        return Err(section.fault("kind", format_args!("must be `{BANDIT}` on a bandit stream")));
    }
    let keys = keys(algorithm, bandit);
    section.allow(&keys)?;
    let label = section.or("label", algorithm.name.to_owned())?;
    if let Some(rule) = crate::store::unfit_name(&label) {
        return Err(section
            .fault("label", format_args!("is {}, but a label {rule}; rename it", quoted(&label))));
    }
    let mut settings = Settings::new().link(link);
    for &key in &keys {
        let methods = [
            ("krylov", Projection::Krylov),
            ("tridiagonal", Projection::Tridiagonal),
            ("bisection", Projection::Bisection),
        ];
        match (key, settings.number_mut(key)) {
            (_, Some(slot)) => *slot = section.get(key)?,
            ("projection", _) => {
                settings.projection = section.choice(key, Some("krylov"), &methods)?
            }
            ("read_ahead", _) => settings.round_by_round = !section.or(key, true)?,
            ("sketch_size", _) => {
                settings.sketch_size = section.get::<u64>(key)?.map(|size| size as usize)
            }
            _ => {}
        }
    }
    let mut setup =
        (algorithm.setup)(&task.problem, &settings).map_err(|error| section.explain(error))?;
    if bandit {
        setup
            .constants
            .extend(Bandit::constants(&settings).map_err(|error| section.explain(error))?);
    }
    for &(key, value) in setup.constants.iter().filter(|constant| keys.contains(&constant.0)) {
        section.record(key, value);
    }
    Ok(Entry { algorithm, label, settings, setup, resolved: section.resolved })
}
