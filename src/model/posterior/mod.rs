//! A model that the posterior learner learns, on columns of any kind.

mod features;
mod fitting;
mod online;
mod order;
mod pass;
mod stored;
mod targets;

pub use online::{Answer, Online, OnlineOptions};
pub use order::train;
pub use stored::{load, write};

use super::Objective;
use super::baselines::Baselines;
use super::coefficients::Coefficient;
use super::description::Description;
use super::predict::{Forecast, Refusal};
use crate::learner::posterior::{Estimator, Posterior, Row, Workspace};
use crate::reader::{Missing, Options, Record};
use features::{Coverage, Features, Hints, Term};
use serde::{Deserialize, Serialize};

/// What was chosen for a model, which all its training keeps to.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Settings {
    pub drift: bool,
    /// Whether words, and not the user, made it a classifier. It can then take a third class.
    classes_are_open: bool,
    /// The column of weights, which later files inherit.
    pub weight_column: Option<String>,
    hints: Hints,
    /// The name of each LIBSVM index from 1, if the rows came with names.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    index_names: Vec<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    fillings: Vec<Filling>,
    /// The columns that were left out, which rows that bring their own names must not bring back.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    left_out: Vec<String>,
}

/// What a sparse row with names gets in place of a feature that most rows have.
#[derive(Clone, Serialize, Deserialize)]
struct Filling {
    index: u32,
    mean: f64,
    /// The index that marks it as missing.
    indicator: u32,
}

impl Settings {
    /// Whether these entries' indices all have names, if any do.
    fn names_all(&self, entries: &[(u32, f64)]) -> bool {
        let named = 1..=self.index_names.len();
        let filled = self.fillings.iter().flat_map(|filling| [filling.index, filling.indicator]);
        let listed = entries.iter().map(|&(index, _)| index).filter(|_| !named.is_empty());
        filled.chain(listed).all(|index| named.contains(&(index as usize)))
    }
}

#[derive(Clone)]
pub struct Fit {
    pub settings: Settings,
    features: Features,
    /// What rows' weights are divided by.
    weight_unit: f64,
    baselines: Baselines,
    learner: Posterior,
    /// All the rows so far, while they are too few to fix the scales. More training starts
    /// again from them, so that it equals one pass.
    head: Vec<Record>,
}

/// Room to predict in.
#[derive(Clone, Default)]
pub struct Scratch {
    pub row: Row,
    workspace: Workspace,
}

impl Fit {
    pub fn features(&self) -> usize {
        self.features.count()
    }

    pub fn first_index(&self) -> u32 {
        self.features.first_index()
    }

    /// Whether a column holds words or dates, which an array of numbers cannot.
    pub fn needs_text(&self) -> bool {
        self.features.needs_text()
    }

    /// Whether the feature at this position is plain numbers, and so will stay so.
    pub fn is_quantity(&self, position: usize) -> bool {
        self.features.is_quantity(position)
    }

    pub fn takes_only_numbers(&self) -> bool {
        self.features.are_all_numbers()
    }

    pub fn require_room_for_a_copy(&self) -> crate::Result<()> {
        self.learner.require_room_for_a_copy()
    }

    #[inline]
    pub fn forecast<'a>(
        &self,
        record: &Record,
        missing: Option<Missing>,
        options: &Options,
        scratch: &'a mut Scratch,
    ) -> Result<Forecast<'a>, Refusal> {
        let coverage =
            self.features.encode(record, missing, &mut scratch.row).map_err(|misfit| {
                let problem = features::complaint(&misfit, &record.cells, None, options);
                Refusal { index: Some(misfit.position as u32 + 1), problem }
            })?;
        let values = self.learner.predict(&scratch.row, &mut scratch.workspace);
        Ok(Forecast { values, is_covered: coverage == Coverage::Whole })
    }

    pub fn coefficients(&self, description: &Description) -> Vec<Coefficient> {
        let mut terms = self.features.terms(description.schema.as_ref());
        for term in &mut terms {
            let number = term.name.parse().ok().and_then(|index: usize| index.checked_sub(1));
            if let Some(name) = number.and_then(|number| self.settings.index_names.get(number)) {
                term.name.clone_from(name);
            }
        }
        self.estimates(&terms, description)
    }

    pub fn coefficients_by_column(&self, description: &Description) -> Option<Vec<Coefficient>> {
        let terms = self.features.terms_by_column(description.schema.as_ref())?;
        Some(self.estimates(&terms, description))
    }

    fn estimates(&self, terms: &[Term], description: &Description) -> Vec<Coefficient> {
        let estimator = Estimator::new(&self.learner);
        let coefficient = |term: &Term, score: usize, sign: f64| {
            let mut factors = Row::zeros(self.learner.shape());
            for &(slot, factor) in &term.parts {
                slot.set(&mut factors, sign * factor);
            }
            let estimate = estimator.estimate(score, &factors);
            let class = description.classes.0.get(score).map(|class| class.text.clone());
            Coefficient {
                feature: term.name.clone(),
                class: class.filter(|_| description.loss == Objective::Softmax),
                value: estimate.mean + 0.0,
                standard_error: estimate.standard_error.filter(|_| !term.parts.is_empty()),
            }
        };
        let (scores, sign) = match description.loss {
            Objective::Softmax => (description.sorted_classes(), 1.0),
            // The learner scores the class that it met second.
            Objective::Logistic if description.classes.positive() == 0 => (vec![0], -1.0),
            Objective::Logistic | Objective::Squared => (vec![0], 1.0),
        };
        let mut coefficients = Vec::new();
        for score in scores {
            coefficients.extend(terms.iter().map(|term| coefficient(term, score, sign)));
        }
        coefficients[0].value += self.learner.design().centre;
        coefficients
    }
}
