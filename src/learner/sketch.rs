//! Algorithm 6.

use super::conversion::Conversion;
use super::lightons::LightOnsSettings;
use super::newton::{Newton, Rule};
use super::registry::{BuiltIn, Needs, Recipe, Setup};
use crate::error::{require, same_length};
use crate::linalg::BLOCK;
use crate::metric::{Sketch, Span};
use crate::{Bounds, Domain, History, Learner, Loss, Problem, Projection, Result, Round, Settings};
use serde::{Deserialize, Serialize};

/// LightONS.Sketch: [`LightOns`](crate::LightOns) with `A = εI + SᵀS`, where `S` is a Fast
/// Frequent Directions sketch of the gradients. Time a round and memory are `O(d′d)`.
///
/// Its regret is at most `d′/γ ln(1 + G²T/(2d′ε)) + γεD²/8 + Δ/(2γ)` (Theorem 4). The sketching
/// error `Δ` is 0, and the learner equals LightONS, while the gradients' rank is below `d′`.
///
/// Settings: `sketch_size` (`d′`, default 10), and `epsilon`, `deferral`, `gamma` and
/// `read_ahead` as for LightONS.
///
/// ```
/// use lightons::{Domain, History, Learner, LightOnsSketch, Problem, Settings};
///
/// let problem = Problem::new(Domain::ball(50_000, 2.0)?, 1.0, 1.0, 10)?;
/// let mut learner = LightOnsSketch::new(&problem, &Settings::new().sketch_size(4))?;
/// learner.update(&vec![0.001; 50_000])?;
/// assert_eq!(learner.bounds(&History::new(1)).sketch_error, Some(0.0));
/// # Ok::<(), lightons::Error>(())
/// ```
#[derive(Clone)]
pub struct LightOnsSketch {
    learner: Composition,
    blocks: Option<Box<Blocks>>,
    recipe: Recipe<SketchSettings>,
}

type Composition = Conversion<Newton<Sketch>>;

/// A block of rounds on the ball stays in the span of the point, the sketch and the block's rows.
/// So a small twin plays it in that span's coordinates, and the long vectors are read twice a
/// block, not several times a round.
#[derive(Clone)]
struct Blocks {
    span: Span,
    twin: Composition,
    rows: Vec<f64>,
}

/// Blocks pay once the rows outgrow the fast caches, while the sketch is not much larger than
/// a block.
const BLOCKED_FROM: usize = 2048;
const BLOCKED_UP_TO_SIZE: usize = 32;

fn compose(rule: Rule, size: usize, domain: &Domain) -> Result<Composition> {
    let rule = Rule { dimension: domain.dimension(), ..rule };
    Conversion::proper(Newton::new(Sketch::new(rule.dimension, rule.epsilon, size), rule), domain)
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct SketchSettings {
    #[serde(default)]
    pub epsilon: Option<f64>,
    #[serde(default)]
    pub deferral: Option<f64>,
    #[serde(default)]
    pub gamma: Option<f64>,
    #[serde(default)]
    pub sketch_size: Option<u64>,
    #[serde(default = "super::settings::reads_ahead")]
    pub read_ahead: bool,
}

impl From<&Settings> for SketchSettings {
    fn from(settings: &Settings) -> Self {
        Self {
            epsilon: settings.epsilon,
            deferral: settings.deferral,
            gamma: settings.gamma,
            sketch_size: settings.sketch_size.map(|size| size as u64),
            read_ahead: !settings.round_by_round,
        }
    }
}

impl SketchSettings {
    fn rule(&self, problem: &Problem) -> Result<Rule> {
        let unsketched = LightOnsSettings {
            epsilon: self.epsilon,
            deferral: self.deferral,
            gamma: self.gamma,
            projection: Projection::Krylov,
            read_ahead: self.read_ahead,
        };
        unsketched.rule(problem)
    }

    fn size(&self) -> Result<usize> {
        let size = self.sketch_size.unwrap_or(10);
        require("sketch_size", size as f64, (1..=4096).contains(&size), "between 1 and 4096")?;
        Ok(size as usize)
    }
}

impl LightOnsSketch {
    /// A learner at the domain's centre.
    pub fn new(problem: &Problem, settings: &Settings) -> Result<Self> {
        Self::build(problem, &settings.into())
    }
}

impl Blocks {
    fn new(rule: Rule, size: usize) -> Result<Self> {
        let width = 2 * size + BLOCK;
        let twin = compose(rule, size, &Domain::ball(width, 2.0 * rule.radius)?)?;
        Ok(Self { span: Span::new(width), twin, rows: vec![0.0; BLOCK * width] })
    }

    fn learn(
        &mut self,
        learner: &mut Composition,
        rows: &[f64],
        targets: &[f64],
        loss: &dyn Loss,
        rounds: &mut Vec<Round>,
    ) -> Result<()> {
        let full = &mut learner.inner;
        if targets.len() < BLOCK / 2 || !self.span.measure(&full.point, full.metric.rows(), rows) {
            return learner.learn(rows, targets, loss, rounds);
        }

        // The span numbers its vectors as it measured them: the point, the sketch, the rows.
        let small = &mut self.twin.inner;
        let filled = full.metric.rows().len();
        let width = small.point.len();
        let short_rows = &mut self.rows[..targets.len() * width];
        self.span.coordinates(0, &mut small.point);
        for (index, row) in small.metric.storage()[..filled].iter_mut().enumerate() {
            self.span.coordinates(1 + index, row);
        }
        for (index, row) in short_rows.chunks_mut(width).enumerate() {
            self.span.coordinates(1 + filled + index, row);
        }
        small.copy_invariants_from(full);
        small.metric.remeasure()?;
        self.twin.place()?;

        // The rounds before a refused row stay learnt, so its error waits for the way back.
        let played = self.twin.learn(short_rows, targets, loss, rounds);
        let small = &self.twin.inner;
        self.span.rebuild(
            &mut full.point,
            full.metric.storage(),
            rows,
            &small.point,
            small.metric.rows(),
        );
        full.copy_invariants_from(small);
        played.and(learner.place())
    }
}

impl BuiltIn for LightOnsSketch {
    type Settings = SketchSettings;

    const NAME: &'static str = "lightons-sketch";
    const TITLE: &'static str = "LightONS.Sketch";
    const LINE_STYLE: Option<usize> = Some(5);
    const PROPER: bool = true;
    const NEEDS_EXP_CONCAVITY: bool = true;

    fn needs(_: &Domain, settings: &SketchSettings) -> Needs {
        Needs::unless_given(settings.gamma)
    }

    fn setup(problem: &Problem, settings: &SketchSettings) -> Result<Setup> {
        let mut constants = settings.rule(problem)?.constants();
        let size = settings.size()?;
        constants.push(("sketch_size", size as f64));
        Ok(Setup::holding(Sketch::floats(problem.dimension(), size), constants))
    }

    fn build(problem: &Problem, settings: &SketchSettings) -> Result<Self> {
        let rule = settings.rule(problem)?;
        let size = settings.size()?;
        let blocks_pay = rule.dimension >= BLOCKED_FROM && size <= BLOCKED_UP_TO_SIZE;
        let blocks = if rule.read_ahead && problem.domain.is_ball() && blocks_pay {
            Some(Box::new(Blocks::new(rule, size)?))
        } else {
            None
        };
        let learner = compose(rule, size, &problem.domain)?;
        Ok(Self { learner, blocks, recipe: Recipe::new(problem, settings) })
    }

    fn recipe(&self) -> &Recipe<SketchSettings> {
        &self.recipe
    }
}

impl Learner for LightOnsSketch {
    super::forward!(learner);

    fn learn(
        &mut self,
        rows: &[f64],
        targets: &[f64],
        loss: &dyn Loss,
        rounds: &mut Vec<Round>,
    ) -> Result<()> {
        let d = self.point().len();
        let Some(blocks) = &mut self.blocks else {
            return self.learner.learn(rows, targets, loss, rounds);
        };
        same_length(d * targets.len(), rows.len())?;
        for (rows, targets) in rows.chunks(BLOCK * d).zip(targets.chunks(BLOCK)) {
            blocks.learn(&mut self.learner, rows, targets, loss, rounds)?;
        }
        Ok(())
    }

    fn bounds(&self, history: &History) -> Bounds {
        let Newton { rule, metric, .. } = &self.learner.inner;
        rule.bounds(history, 2 * metric.rank(), Some(metric.error()))
    }
}
