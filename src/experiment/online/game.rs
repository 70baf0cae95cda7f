//! The round loop for full feedback.

use super::OnlineTask;
use crate::experiment::comparator::Solution;
use crate::experiment::game::{Game, Report, broke_down};
use crate::experiment::log::{Line, Log};
use crate::experiment::tally::Tally;
use crate::experiment::task::Comparator;
use crate::learner::{batch_capacity, learn_keeping_points};
use crate::linalg::{distance, dot};
use crate::stream::{Resumable, Rows};
use crate::{
    Averaged, Domain, Error, Learner, Observer, Problem, Result, Round, StateReader, StateWriter,
    Targets,
};
use std::sync::Arc;
use std::time::Instant;

/// How far a measurement may pass a constant by the rounding of a data file alone.
pub(super) const SLACK: f64 = 1.0 + 1e-6;

/// What is said of a learner, against which its run is checked.
#[derive(Clone, Copy)]
pub struct Claims {
    pub proper: bool,
    pub needs_exp_concavity: bool,
    /// Whether its steps, and not only its bound, rest on `G`.
    pub steps_by_lipschitz: bool,
    pub knows_both_constants: bool,
    /// Whether it is a user's, which no conformance suite has checked.
    pub own: bool,
    pub sets_gamma: bool,
}

pub(super) enum Played {
    Plain(Box<dyn Learner>),
    Averaging(Averaged<Box<dyn Learner>>),
}

impl Played {
    pub fn learner(&self) -> &dyn Learner {
        match self {
            Played::Plain(learner) => learner,
            Played::Averaging(learner) => learner,
        }
    }

    fn learner_mut(&mut self) -> &mut dyn Learner {
        match self {
            Played::Plain(learner) => learner,
            Played::Averaging(learner) => learner,
        }
    }
}

pub struct OnlineGame {
    pub(super) task: Arc<OnlineTask>,
    /// As the learner was given it.
    pub(super) problem: Problem,
    pub(super) seed: u64,
    pub(super) played: Played,
    pub(super) claims: Claims,
    pub(super) comparator: Option<Solution>,
    pub(super) tally: Tally,
    /// Whether a user's learner was seen outside the domain that it claims to stay in.
    pub(super) strayed: bool,
    can_save: bool,
    stream: Box<dyn Resumable>,
    rows: Rows,
    rounds: Vec<Round>,
    /// The points of the batch, one after another, if they are to be checked or logged.
    points: Vec<f64>,
}

impl OnlineGame {
    pub fn new(
        task: Arc<OnlineTask>,
        problem: Problem,
        seed: u64,
        learner: Box<dyn Learner>,
        claims: Claims,
    ) -> Result<Self> {
        let dimension = task.problem().dimension();
        let can_save = can_save(&learner);
        let played = if task.outline.logging.average {
            Played::Averaging(Averaged::new(learner))
        } else {
            Played::Plain(learner)
        };
        Ok(Self {
            stream: task.open(seed)?,
            task,
            problem,
            seed,
            played,
            claims,
            comparator: None,
            tally: Tally::default(),
            strayed: false,
            can_save,
            rows: Rows::new(dimension),
            rounds: Vec::with_capacity(batch_capacity(dimension)),
            points: Vec::new(),
        })
    }

    /// Gives the learner the next batch.
    fn learn(&mut self) -> Result<()> {
        let remaining = self.task.problem().rounds - self.tally.rounds;
        self.rows.refill(&mut *self.stream, remaining)?;
        self.tally.position = self.stream.position();
        self.rounds.clear();
        self.points.clear();
        let Rows { values, targets, .. } = &self.rows;
        let learner = self.played.learner_mut();
        let loss = &*self.task.loss;
        let start = Instant::now();
        // An improper one too, so that it is called alike whether or not it is averaged.
        let learnt = if self.claims.own || self.task.outline.logging.points {
            learn_keeping_points(learner, values, targets, loss, &mut self.rounds, &mut self.points)
        } else {
            learner.learn(values, targets, loss, &mut self.rounds)
        };
        self.tally.seconds += start.elapsed().as_secs_f64();

        let next_round = self.tally.rounds + self.rounds.len() as u64 + 1;
        learnt.map_err(|error| broke_down(next_round, error))?;
        if self.rounds.len() != targets.len() {
            let problem = "`learn` must report one round for each row; leave it to its default";
            return Err(broke_down(next_round, Error::failed(problem)));
        }
        Ok(())
    }

    /// Notes whether any point that was kept from the batch is outside the domain.
    fn check_points(&mut self) -> Result<()> {
        let domain = &self.task.problem().domain;
        for (round, point) in (self.tally.rounds + 1..).zip(self.points.chunks(domain.dimension()))
        {
            if is_outside(point, domain).map_err(|error| broke_down(round, error))? {
                self.strayed = true;
                break;
            }
        }
        Ok(())
    }

    /// Scores the batch, and logs the rounds that are wanted.
    fn score(&mut self, log: &mut Log) -> Result<()> {
        let loss = &*self.task.loss;
        let domain = &self.task.problem().domain;
        let in_hindsight = self.task.comparator == Comparator::Hindsight;
        let is_portfolio = loss.targets() == Targets::Portfolio;
        let tally = &mut self.tally;
        let mut points = self.points.chunks(domain.dimension());
        for ((row, target), round) in self.rows.iter().zip(&self.rounds) {
            let point = points.next().unwrap_or_default();
            let value = loss.value(round.prediction, target);
            let length = domain.tangent_norm(row);
            let rival = self.comparator.as_ref().map(|comparator| dot(row, &comparator.point));
            for z in [Some(round.prediction), rival].into_iter().flatten() {
                tally.flatness = tally.flatness.max(1.0 / loss.exp_concavity(z, target));
            }
            let rival_loss = rival.map(|z| loss.value(z, target));
            if let Some(rival_loss) = rival_loss.filter(|_| in_hindsight) {
                let span = domain.span(row);
                let curvature = loss.greatest_curvature(span, target).unwrap_or(f64::INFINITY);
                tally.small_loss += (rival_loss - loss.least_value(span, target)).max(0.0);
                tally.smoothness = tally.smoothness.max(curvature * length * length);
            }
            let regret = tally
                .add(value, round.slope.abs() * length, rival_loss.map(|rival| value - rival))
                .map_err(|error| broke_down(tally.rounds + 1, error))?;
            tally.projections = round.projections;
            if log.wants(tally.rounds) {
                let line = Line {
                    round: tally.rounds,
                    loss: value,
                    regret,
                    norm: round.norm,
                    projections: round.projections,
                    extra: is_portfolio.then(|| (-tally.total_loss).exp()),
                };
                log.push(&line, point)?;
            }
        }
        Ok(())
    }
}

impl Game for OnlineGame {
    fn extra_column(&self) -> Option<&'static str> {
        (self.task.loss.targets() == Targets::Portfolio).then_some("wealth")
    }

    fn rounds(&self) -> u64 {
        self.tally.rounds
    }

    fn prepare(&mut self, observer: &dyn Observer) -> Result<()> {
        if self.tally.rounds > 0 {
            return self.stream.resume(self.tally.rounds, self.tally.position, observer);
        }
        self.comparator = self.task.comparator(self.seed, observer)?;
        Ok(())
    }

    fn advance(&mut self, log: &mut Log) -> Result<()> {
        self.learn()?;
        if self.claims.own && self.claims.proper && !self.strayed {
            self.check_points()?;
        }
        self.score(log)
    }

    fn can_save(&self) -> bool {
        self.can_save
    }

    fn save_state(&self, state: &mut StateWriter<'_>) -> Result<()> {
        self.tally.save_state(state)?;
        if let Some(Solution { point, gap }) = &self.comparator {
            state.numbers(point)?;
            state.number(*gap)?;
        }
        if self.claims.own {
            state.count(self.strayed.into())?;
        }
        self.played.learner().save_state(state)
    }

    fn restore_state(&mut self, state: &mut StateReader<'_>) -> Result<()> {
        self.tally = Tally::restore(state)?;
        if self.task.comparator != Comparator::None {
            let mut point = vec![0.0; self.task.problem().dimension()];
            state.numbers(&mut point)?;
            self.comparator = Some(Solution { point, gap: state.number()? });
        }
        if self.claims.own {
            self.strayed = state.count()? != 0;
        }
        self.played.learner_mut().restore_state(state)
    }

    fn finish(&self, observer: &dyn Observer) -> Result<Report> {
        self.report(observer)
    }
}

/// A learner that can save fails here only for lack of room, and at once.
fn can_save(learner: &dyn Learner) -> bool {
    let mut no_room: &mut [u8] = &mut [];
    !matches!(learner.save_state(&mut StateWriter::new(&mut no_room)), Err(Error::Unsupported(_)))
}

pub(super) fn is_outside(point: &[f64], domain: &Domain) -> Result<bool> {
    let mut nearest = point.to_vec();
    domain.project(&mut nearest)?;
    Ok(distance(point, &nearest) > domain.radius() * (SLACK - 1.0))
}
