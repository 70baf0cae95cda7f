//! From scores to a forecast, and from a target to a step.

use super::belief::{Score, Step};
use super::calibration::Calibration;
use serde::{Deserialize, Serialize};
use std::f64::consts::PI;

/// A heavy row is learnt as if repeated, in at most this many steps.
const MOST_REPEATS: f64 = 32.0;
/// The largest share of a score's variance that one step may remove.
const LARGEST_SHRINKAGE: f64 = 0.9;

#[derive(Clone, Copy, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Likelihood {
    /// One score: the target, with noise of variance 1.
    Squared,
    /// One score: the log-odds of class 1 against class 0.
    Logistic,
    /// A score for each class.
    Softmax,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Target {
    Value(f64),
    /// A class's position, in the order that they were met.
    Class(usize),
}

/// The probit approximation's `κ`, which tempers a score by its variance.
pub fn tempering(variance: f64) -> f64 {
    1.0 / (1.0 + PI / 8.0 * variance).sqrt()
}

pub fn softmax(scores: &[Score], tempering: f64, probabilities: &mut [f64]) {
    let largest = scores.iter().map(|score| score.mean).fold(f64::NEG_INFINITY, f64::max);
    for (probability, score) in probabilities.iter_mut().zip(scores) {
        *probability = (tempering * (score.mean - largest)).exp();
    }
    let total: f64 = probabilities.iter().sum();
    for probability in probabilities {
        *probability /= total;
    }
}

/// The classes' variances, averaged with more weight on those that are in doubt.
fn contested_variance(scores: &[Score], probabilities: &[f64]) -> f64 {
    let mut sum = 0.0;
    let mut total = 0.0;
    for (score, probability) in scores.iter().zip(probabilities) {
        let doubt = probability * (1.0 - probability) + 1e-100;
        sum += doubt * score.variance;
        total += doubt;
    }
    sum / total
}

impl Likelihood {
    /// The numbers in a forecast from this many scores.
    pub fn forecast_length(self, scores: usize) -> usize {
        if self == Likelihood::Logistic { 2 } else { scores }
    }

    /// Fills in the value, or each class's probability. Returns the tempering `κ`.
    #[inline]
    pub fn forecast(self, scores: &[Score], forecast: &mut [f64]) -> f64 {
        match self {
            Likelihood::Squared => {
                forecast[0] = scores[0].mean;
                1.0
            }
            Likelihood::Logistic => {
                let tempering = tempering(scores[0].variance);
                let margin = tempering * scores[0].mean;
                let odds = (-margin.abs()).exp();
                let likelier = usize::from(margin >= 0.0);
                forecast[likelier] = 1.0 / (1.0 + odds);
                forecast[1 - likelier] = odds * forecast[likelier];
                tempering
            }
            Likelihood::Softmax => {
                let variances = scores.iter().map(|score| score.variance);
                let mean_variance = variances.sum::<f64>() / scores.len() as f64;
                // A difference of two scores has twice the variance.
                softmax(scores, tempering(2.0 * mean_variance), forecast);
                let tempering = tempering(2.0 * contested_variance(scores, forecast));
                softmax(scores, tempering, forecast);
                tempering
            }
        }
    }
}

/// Works out a member's forecast and steps for a row, without allocating.
#[derive(Clone, Default)]
pub struct Lesson {
    pub scores: Vec<Score>,
    /// The forecast from before the row was learnt.
    pub forecast: Vec<f64>,
    pub steps: Vec<Step>,
    /// The forecast between the repeats of a heavy row.
    interim: Vec<f64>,
}

impl Lesson {
    /// Fills in the forecast and the steps from the scores, which it uses up.
    #[inline]
    pub fn work_out(
        &mut self,
        likelihood: Likelihood,
        calibration: &mut Calibration,
        target: Target,
        weight: f64,
    ) {
        self.forecast.resize(likelihood.forecast_length(self.scores.len()), 0.0);
        let mut tempering = likelihood.forecast(&self.scores, &mut self.forecast);
        self.steps.clear();
        let class = match target {
            Target::Class(class) => class,
            Target::Value(value) => {
                let Score { mean, variance } = self.scores[0];
                let gain = weight * (value - mean) / (1.0 + weight * variance);
                return self.steps.push(Step { gain, precision: weight });
            }
        };
        self.steps.resize(self.scores.len(), Step::default());
        self.interim.clone_from(&self.forecast);
        if likelihood == Likelihood::Softmax {
            calibration.apply(&self.scores, tempering, &mut self.forecast);
            calibration.learn(&self.scores, tempering, &self.forecast, class, weight);
        }
        let repeats = if weight > 1.0 { weight.ceil().min(MOST_REPEATS) } else { 1.0 };
        for repeat in 0..repeats as usize {
            if repeat > 0 {
                tempering = likelihood.forecast(&self.scores, &mut self.interim);
            }
            self.filter(class, tempering, weight / repeats);
        }
    }

    /// One step of assumed-density filtering, with the row's likelihood raised to `power`.
    #[inline]
    fn filter(&mut self, class: usize, tempering: f64, power: f64) {
        // With two classes, only the second has a score.
        let first_scored = self.interim.len() - self.scores.len();
        for (index, (score, step)) in self.scores.iter_mut().zip(&mut self.steps).enumerate() {
            let probability = self.interim[first_scored + index];
            let outcome = f64::from(first_scored + index == class);
            let slope = tempering * (outcome - probability);
            let curvature = (tempering * tempering * probability * (1.0 - probability))
                .min(LARGEST_SHRINKAGE / score.variance);

            let unshrunk = 1.0 / (1.0 - curvature * score.variance);
            let precision = power * curvature * unshrunk;
            let shrinkage = 1.0 / (1.0 + precision * score.variance);
            let gain = power * slope * unshrunk * shrinkage;
            // The earlier repeats have shortened `Vz` by this factor.
            step.gain += gain * (1.0 - step.precision * score.variance);
            step.precision += precision;
            score.mean += gain * score.variance;
            score.variance *= shrinkage;
        }
    }
}
