//! One `[[algorithm]]` table.

use super::Section;
use crate::experiment::task::{Source, Task};
use crate::learner::registry::{BuiltIn, Setup, Visitor, visit_built_in};
use crate::stream::LossKind;
use crate::text::quoted;
use crate::{Bandit, Learner, Link, Problem, Projection, Result, Settings};
use std::sync::LazyLock;

pub struct Algorithm {
    pub name: &'static str,
    pub title: &'static str,
    pub keys: Vec<String>,
    pub proper: bool,
    pub needs_exp_concavity: bool,
    pub setup: fn(&Problem, &Settings) -> Result<Setup>,
    pub build: fn(&Problem, &Settings) -> Result<Box<dyn Learner>>,
}

pub static ALGORITHMS: LazyLock<Vec<Algorithm>> = LazyLock::new(|| {
    let mut algorithms = Vec::new();
    visit_built_in(&mut algorithms);
    algorithms
});

fn linked(problem: &Problem, settings: &Settings) -> Problem {
    Problem { link: settings.link, ..problem.clone() }
}

impl Visitor for Vec<Algorithm> {
    fn visit<L: BuiltIn>(&mut self) {
        let defaults = serde_json::json!(L::Settings::from(&Settings::new()));
        self.push(Algorithm {
            name: L::NAME,
            title: L::TITLE,
            keys: defaults.as_object().into_iter().flat_map(|map| map.keys().cloned()).collect(),
            proper: L::PROPER,
            needs_exp_concavity: L::NEEDS_EXP_CONCAVITY,
            setup: |problem, settings| L::setup(&linked(problem, settings), &settings.into()),
            build: |problem, settings| {
                Ok(Box::new(L::build(&linked(problem, settings), &settings.into())?))
            },
        });
    }
}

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

pub fn keys(algorithm: &'static Algorithm, bandit: bool) -> Vec<&'static str> {
    let extra: &[&str] =
        if bandit && algorithm.name == BANDIT { &["delta", "radius_scale"] } else { &[] };
    let own: Vec<_> = algorithm.keys.iter().map(String::as_str).collect();
    [&["kind", "label"], &own[..], extra].concat()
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
        let slot = match key {
            "epsilon" => Some(&mut settings.epsilon),
            "deferral" => Some(&mut settings.deferral),
            "gamma" => Some(&mut settings.gamma),
            "eta" => Some(&mut settings.eta),
            "delta" => Some(&mut settings.delta),
            "beta" => Some(&mut settings.beta),
            "mix" => Some(&mut settings.mix),
            "radius_scale" => Some(&mut settings.radius_scale),
            "diameter" => Some(&mut settings.diameter),
            _ => None,
        };
        match (key, slot) {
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
    let setup = if bandit {
        Bandit::setup(&linked(&task.problem, &settings), &(&settings).into())
    } else {
        (algorithm.setup)(&task.problem, &settings)
    };
    let setup = setup.map_err(|error| section.explain(error))?;
    for &(key, value) in setup.constants.iter().filter(|constant| keys.contains(&constant.0)) {
        section.record(key, value);
    }
    Ok(Entry { algorithm, label, settings, setup, resolved: section.resolved })
}
