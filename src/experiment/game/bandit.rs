//! Rounds in which the learner sees only the reward of the arm that it chose.

use super::tally::Tally;
use super::{Game, Report, failed};
use crate::experiment::log::{Line, Log};
use crate::experiment::plan::Run;
use crate::experiment::task::Comparator;
use crate::linalg::{distance, dot, norm};
use crate::stream::arms::World;
use crate::stream::{Rows, Stream};
use crate::{Bandit, Loss, Result};
use crate::{StateReader, StateWriter};
use std::time::Instant;

pub struct BanditGame<'a> {
    run: &'a Run,
    world: World,
    bandit: Bandit,
    stream: Box<dyn Stream>,
    rows: Rows,
    /// The estimate before the round's update.
    held: Vec<f64>,
    /// The checks of the confidence set that failed.
    misses: u64,
    tally: Tally,
}

impl<'a> BanditGame<'a> {
    pub fn new(run: &'a Run, world: World) -> Result<Self> {
        let (problem, d) = (&run.task.problem, run.task.problem.dimension());
        Ok(Self {
            run,
            world,
            bandit: Bandit::new(d, problem.domain.radius(), &run.entry.settings)?,
            stream: run.task.open(run.listing.seed, false)?,
            rows: Rows::new(world.arms * (d + 1)),
            held: vec![0.0; d],
            misses: 0,
            tally: Tally::default(),
        })
    }

    fn has_regret(&self) -> bool {
        self.run.task.comparator != Comparator::None
    }
}

impl Game for BanditGame<'_> {
    fn extra_column(&self) -> Option<&'static str> {
        Some("estimate_error")
    }

    fn rounds(&self) -> u64 {
        self.tally.rounds
    }

    fn prepare(&mut self) -> Result<()> {
        self.stream.seek(self.tally.rounds, self.tally.position)
    }

    fn advance(&mut self, log: &mut Log) -> Result<()> {
        let (d, link, last, has_regret) =
            (self.held.len(), self.world.link, self.run.task.problem.rounds, self.has_regret());
        self.rows.refill(&mut *self.stream, last - self.tally.rounds)?;
        self.tally.position = self.stream.position();
        let truth = self.stream.truth();
        for (offer, _) in self.rows.iter() {
            let round = self.tally.rounds + 1;
            let fail = |error| failed(round, error);
            let arms = offer.chunks(d + 1).map(|arm| &arm[..d]);
            self.held.copy_from_slice(self.bandit.estimate());
            let start = Instant::now();
            let chosen = &offer[self.bandit.choose(arms.clone()).map_err(fail)? * (d + 1)..];
            let (arm, reward) = (&chosen[..d], chosen[d]);
            self.bandit.observe(arm, reward).map_err(fail)?;
            self.tally.seconds += start.elapsed().as_secs_f64();

            let best = arms.map(|arm| dot(arm, truth)).fold(f64::NEG_INFINITY, f64::max);
            let (z, shortfall) =
                (dot(arm, &self.held), link.mean(best) - link.mean(dot(arm, truth)));
            let loss = link.value(z, reward);
            let regret = self
                .tally
                .add(loss, link.slope(z, reward).abs(), has_regret.then_some(shortfall))
                .map_err(fail)?;
            self.tally.projections = self.bandit.projections();
            // The check takes O(d³), so it is made at doubling intervals.
            if round.is_power_of_two() || round == last {
                self.misses += u64::from(!self.bandit.covers(truth).map_err(fail)?);
            }
            if log.wants(round) {
                let extra = Some(distance(&self.held, truth));
                log.push(&Line {
                    round,
                    loss,
                    regret,
                    norm: norm(&self.held),
                    projections: self.tally.projections,
                    extra,
                })?;
            }
        }
        Ok(())
    }

    fn save_state(&self, state: &mut StateWriter<'_>) -> Result<()> {
        self.tally.save_state(state)?;
        state.count(self.misses)?;
        self.bandit.save_state(state)
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<()> {
        self.tally.restore_state(state)?;
        self.misses = state.count()?;
        self.bandit.restore_state(state)
    }

    fn finish(&self) -> Result<Report> {
        let mut report =
            Report { summary: self.tally.summary(self.has_regret()), ..Report::default() };
        report.summary.set("estimate_error", distance(self.bandit.estimate(), self.stream.truth()));
        report.summary.set_text("covered", self.misses == 0);
        if self.world.truth_norm > self.run.task.problem.domain.radius() {
            report.warnings.push("the true parameter is outside the domain, so the confidence set need not hold it; raise `domain.diameter`".into());
        }
        Ok(report)
    }
}
