//! Rounds in which the learner sees the whole loss.

use super::tally::Tally;
use super::{Game, Report, failed, risk};
use crate::experiment::comparator::Solution;
use crate::experiment::log::{Line, Log};
use crate::experiment::plan::Run;
use crate::experiment::task::Comparator;
use crate::linalg::{distance, dot};
use crate::stream::{LossKind, Rows, Stream};
use crate::text::rounded;
use crate::{Averaged, History, Learner, Result, Round};
use crate::{StateReader, StateWriter};
use std::time::Instant;

/// How far a measurement may pass a constant by the rounding of a data file alone.
const SLACK: f64 = 1.0 + 1e-6;

enum Player {
    Plain(Box<dyn Learner>),
    Averaging(Averaged<Box<dyn Learner>>),
}

pub struct OnlineGame<'a> {
    run: &'a Run,
    player: Player,
    stream: Box<dyn Stream>,
    comparator: Option<Solution>,
    rows: Rows,
    played: Vec<Round>,
    tally: Tally,
}

impl Player {
    fn learner(&mut self) -> &mut dyn Learner {
        match self {
            Player::Plain(learner) => learner,
            Player::Averaging(learner) => learner,
        }
    }
}

impl<'a> OnlineGame<'a> {
    pub fn new(run: &'a Run) -> Result<Self> {
        let (task, d) = (&run.task, run.task.problem.dimension());
        let learner = (run.entry.algorithm.build)(&task.problem, &run.entry.settings)?;
        Ok(Self {
            run,
            player: if task.average {
                Player::Averaging(Averaged::new(learner))
            } else {
                Player::Plain(learner)
            },
            stream: task.open(run.listing.seed, false)?,
            comparator: (task.comparator != Comparator::None)
                .then(|| Solution { point: vec![0.0; d], gap: 0.0 }),
            rows: Rows::new(d),
            played: Vec::with_capacity(Rows::capacity(d)),
            tally: Tally::default(),
        })
    }

    /// The assumptions behind the regret bound that this run broke.
    fn broken_assumptions(&self) -> Result<Vec<String>> {
        let (problem, mut broken) = (&self.run.task.problem, Vec::new());
        if self.tally.max_gradient > problem.lipschitz * SLACK {
            let (seen, given) = (self.tally.max_gradient as f32, problem.lipschitz as f32);
            broken.push(format!("a gradient of norm {seen:?} exceeds G = {given:?}, so the regret bound need not hold; raise `loss.lipschitz`"));
        }
        if self.tally.flatness * problem.exp_concavity > SLACK
            && self.run.entry.algorithm.needs_exp_concavity
        {
            let (seen, given) = ((1.0 / self.tally.flatness) as f32, problem.exp_concavity as f32);
            broken.push(format!("a loss is only {seen:?}-exp-concave, below α = {given:?}, so the regret bound need not hold; lower `loss.exp_concavity`"));
        }
        if let Some(Solution { point, .. }) = &self.comparator {
            let mut nearest = point.clone();
            problem.domain.project(&mut nearest)?;
            if distance(point, &nearest) > problem.domain.radius() * (SLACK - 1.0) {
                broken.push(
                    "the true parameter is outside the domain, so the regret bound need not hold; enlarge the domain"
                        .into(),
                );
            }
        }
        Ok(broken)
    }
}

impl Game for OnlineGame<'_> {
    fn extra_column(&self) -> Option<&'static str> {
        (self.run.task.loss == LossKind::LogWealth).then_some("wealth")
    }

    fn rounds(&self) -> u64 {
        self.tally.rounds
    }

    fn prepare(&mut self) -> Result<()> {
        if self.tally.rounds == 0 {
            self.comparator = self.run.task.comparator(self.run.listing.seed)?;
        }
        self.stream.seek(self.tally.rounds, self.tally.position)
    }

    fn advance(&mut self, log: &mut Log) -> Result<()> {
        let (task, tally) = (&self.run.task, &mut self.tally);
        let (kind, loss, domain) = (task.loss, task.loss.function(), &task.problem.domain);
        self.rows.refill(&mut *self.stream, task.problem.rounds - tally.rounds)?;
        tally.position = self.stream.position();
        self.played.clear();
        let start = Instant::now();
        let learnt = self.player.learner().learn(
            &self.rows.values,
            &self.rows.targets,
            loss,
            &mut self.played,
        );
        tally.seconds += start.elapsed().as_secs_f64();
        learnt.map_err(|error| failed(tally.rounds + self.played.len() as u64 + 1, error))?;

        for ((row, target), round) in self.rows.iter().zip(&self.played) {
            let (value, length) = (loss.value(round.prediction, target), domain.tangent_norm(row));
            let rival = self.comparator.as_ref().map(|comparator| dot(row, &comparator.point));
            for z in [Some(round.prediction), rival].into_iter().flatten() {
                tally.flatness = tally.flatness.max(1.0 / kind.exp_concavity(z, target));
            }
            let rival_loss = rival.map(|z| loss.value(z, target));
            if let (Some(rival_loss), Comparator::Hindsight) = (rival_loss, task.comparator) {
                let span = domain.span(row);
                tally.small_loss += (rival_loss - kind.least(span, target)).max(0.0);
                tally.smoothness =
                    tally.smoothness.max(kind.greatest_curvature(span, target) * length * length);
            }
            let regret =
                tally.add(value, round.slope.abs() * length, rival_loss.map(|rival| value - rival));
            let regret = regret.map_err(|error| failed(tally.rounds + 1, error))?;
            tally.projections = round.projections;
            if log.wants(tally.rounds) {
                let extra = (kind == LossKind::LogWealth).then(|| (-tally.total_loss).exp());
                log.push(&Line {
                    round: tally.rounds,
                    loss: value,
                    regret,
                    norm: round.norm,
                    projections: round.projections,
                    extra,
                })?;
            }
        }
        Ok(())
    }

    fn save_state(&self, state: &mut StateWriter<'_>) -> Result<()> {
        self.tally.save_state(state)?;
        if let Some(Solution { point, gap }) = &self.comparator {
            state.numbers(point)?;
            state.number(*gap)?;
        }
        match &self.player {
            Player::Plain(learner) => learner.save_state(state),
            Player::Averaging(learner) => learner.save_state(state),
        }
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<()> {
        self.tally.restore_state(state)?;
        if let Some(Solution { point, gap }) = &mut self.comparator {
            state.vector(point)?;
            *gap = state.number()?;
        }
        self.player.learner().restore_state(state)
    }

    fn finish(&self) -> Result<Report> {
        let (task, tally) = (&self.run.task, &self.tally);
        let mut report =
            Report { summary: tally.summary(self.comparator.is_some()), ..Report::default() };
        let (row, hindsight) = (&mut report.summary, task.comparator == Comparator::Hindsight);
        let (small_loss, smoothness) =
            hindsight.then_some((tally.small_loss, tally.smoothness)).unzip();
        let history = History {
            gradient_sum: Some(tally.gradient_sum),
            small_loss,
            smoothness,
            ..History::new(tally.rounds)
        };
        let (bounds, average) = match &self.player {
            Player::Plain(learner) => (learner.bounds(&history), None),
            Player::Averaging(learner) => (learner.bounds(&history), Some(learner.average())),
        };
        row.set("regret_bound", bounds.regret);
        row.set("gradient_bound", bounds.gradient_adaptive);
        row.set("small_loss", small_loss);
        // Theorem 5 assumes that a small loss means a small gradient, which can fail on the boundary.
        let self_bounding =
            tally.gradient_sum <= 4.0 * tally.smoothness * (tally.small_loss + tally.regret);
        row.set("small_loss_bound", bounds.small_loss.filter(|_| self_bounding));
        row.set("sketch_error", bounds.sketch_error);
        if let Some(bound) = bounds.projections.filter(|bound| bound.is_finite()) {
            row.set_text("projection_bound", bound);
        }
        if bounds.regret.is_some() {
            report.warnings = self.broken_assumptions()?;
            row.set_text("assumptions_hold", report.warnings.is_empty());
        } else if self.run.entry.settings.gamma.is_some() && self.comparator.is_some() {
            report
                .warnings
                .push("`gamma` is above the theory's value, so no regret bound applies".into());
        }
        if let Some(Solution { point, gap }) = &self.comparator {
            row.set("comparator_norm", distance(point, task.problem.domain.centre()));
            row.set("comparator_loss", tally.total_loss - tally.regret);
            row.set("comparator_gap", hindsight.then_some(*gap));
            if *gap > 1e-6 + 1e-9 * (tally.total_loss - tally.regret).abs() {
                let gap = rounded(*gap);
                report.warnings.push(format!("the best point is certified only to {gap}, so the regret may be too low by that much; standardise the columns"));
            }
        }
        if task.loss == LossKind::LogWealth {
            row.set("wealth", (-tally.total_loss).exp());
            row.set(
                "comparator_wealth",
                self.comparator.as_ref().map(|_| (tally.regret - tally.total_loss).exp()),
            );
        }
        if let Some(excess) = average
            .as_ref()
            .map(|average| risk::excess(task, self.run.listing.seed, average))
            .transpose()?
            .flatten()
        {
            row.set("excess_risk", excess);
            let bound = bounds.excess_risk(
                tally.rounds,
                task.problem.curvature(1.0),
                risk::FAILURE_PROBABILITY,
            );
            row.set("excess_risk_bound", bound.filter(|_| self.run.entry.algorithm.proper));
        }
        Ok(Report { average, ..report })
    }
}
