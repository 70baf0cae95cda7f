//! The excess risk of a point, under a synthetic stream's distribution.

use crate::Result;
use crate::experiment::task::{Source, Task};
use crate::linalg::{combine, dot};
use crate::stream::synthetic::{Generator, Synthetic};
use crate::stream::{LossKind, Stream, replay};

/// The `δ` of the high-probability bound.
pub const FAILURE_PROBABILITY: f64 = 0.05;

/// `None` if the rows are not independent draws from a known distribution.
pub fn excess(task: &Task, seed: u64, point: &[f64]) -> Result<Option<f64>> {
    let (domain, d) = (&task.problem.domain, point.len());
    match task.source {
        Source::Synthetic(kind @ Synthetic::Gaussian { .. })
            if task.loss == LossKind::Squared && domain.is_ball() =>
        {
            // The rows are isotropic in their span, so the best point is the truth's projection.
            let stream = Generator::new(kind, d, task.loss, seed, false);
            let (mut best, mut offset) = (stream.truth().to_vec(), vec![0.0; d]);
            domain.project(&mut best)?;
            let [risk, least] = [point, &best].map(|x| {
                combine(&mut offset, 1.0, x, -1.0, stream.truth());
                stream.mean_square(&offset) / 2.0
            });
            Ok(Some(risk - least))
        }
        Source::Synthetic(Synthetic::Gaussian { .. } | Synthetic::Folded { .. }) => {
            let (best, loss, mut total) =
                (task.best_point(seed, true)?.point, task.loss.function(), 0.0);
            replay(&mut *task.open(seed, true)?, d, task.risk_samples, |rows| {
                total += rows
                    .iter()
                    .map(|(row, y)| loss.value(dot(row, point), y) - loss.value(dot(row, &best), y))
                    .sum::<f64>();
            })?;
            Ok(Some(total / task.risk_samples as f64))
        }
        _ => Ok(None),
    }
}
