//! The checks that every registered learner must pass, on every domain that it accepts.

use super::registry::{BuiltIn, Visitor, visit_built_in};
use crate::linalg::{distance, dot};

use crate::testing::{Random, assert_close};
use crate::*;

const ROUNDS: usize = 240;

/// A learner's type, as values.
struct Algorithm {
    name: &'static str,
    proper: bool,
    keys: Vec<String>,
    setup: fn(&Problem, &Settings) -> Result<()>,
    build: fn(&Problem, &Settings) -> Result<Box<dyn Learner>>,
}

impl Visitor for Vec<Algorithm> {
    fn visit<L: BuiltIn>(&mut self) {
        let defaults = serde_json::json!(L::Settings::from(&Settings::new()));
        self.push(Algorithm {
            name: L::NAME,
            proper: L::PROPER,
            keys: defaults.as_object().unwrap().keys().cloned().collect(),
            setup: |problem, settings| L::setup(problem, &settings.into()).map(drop),
            build: |problem, settings| Ok(Box::new(L::build(problem, &settings.into())?)),
        });
    }
}

/// Logistic rounds that pull a learner to the boundary, first one way and then another.
struct Case<'a> {
    name: String,
    algorithm: &'a Algorithm,
    problem: Problem,
    settings: Settings,
    rows: Vec<f64>,
    labels: Vec<f64>,
}

impl Case<'_> {
    fn learner(&self) -> Box<dyn Learner> {
        (self.algorithm.build)(&self.problem, &self.settings).unwrap()
    }

    fn rows(&self) -> std::slice::Chunks<'_, f64> {
        self.rows.chunks(self.problem.dimension())
    }

    fn play(&self, learner: &mut dyn Learner, rounds: std::ops::Range<usize>) -> Vec<Round> {
        let (d, mut played) = (self.problem.dimension(), Vec::new());
        let rows = &self.rows[rounds.start * d..rounds.end * d];
        learner.learn(rows, &self.labels[rounds], &Logistic, &mut played).unwrap();
        played
    }

    /// A lower bound on the best total loss in the domain: projected descent, less its duality gap.
    fn best_loss(&self) -> f64 {
        let domain = &self.problem.domain;
        let (mut point, mut best) = (domain.centre().to_vec(), f64::NEG_INFINITY);
        for _ in 0..300 {
            let (mut total, mut gradient) = (0.0, vec![0.0; point.len()]);
            for (row, &label) in self.rows().zip(&self.labels) {
                total += Logistic.value(dot(row, &point), label);
                linalg::add_scaled(&mut gradient, Logistic.slope(dot(row, &point), label), row);
            }
            best = best.max(total - dot(&gradient, &point) + domain.span(&gradient).0);
            linalg::add_scaled(&mut point, -4.0 / ROUNDS as f64, &gradient);
            domain.project(&mut point).unwrap();
        }
        best
    }
}

fn each_case(check: impl Fn(&Case)) {
    let mut algorithms = Vec::<Algorithm>::new();
    visit_built_in(&mut algorithms);
    for algorithm in &algorithms {
        let mut accepted = 0;
        for (seed, d) in [2, 5, 11, 203].into_iter().enumerate() {
            let half_side = 0.5 / (d as f64).sqrt();
            let domains = [
                ("ball", Domain::ball(d, 1.0)),
                ("simplex", Domain::simplex(d)),
                ("box", Domain::between(&vec![-0.5 * half_side; d], &vec![1.5 * half_side; d])),
            ];
            for (shape, domain) in
                domains.into_iter().take(if d > 100 && accepted > 3 { 1 } else { 3 })
            {
                let problem = Problem::new(domain.unwrap(), 1.0, 0.3, ROUNDS as u64).unwrap();
                let settings = Settings::new().epsilon(1.0).deferral(1.5).sketch_size(3);
                if matches!((algorithm.setup)(&problem, &settings), Err(Error::Unsupported(_))) {
                    continue;
                }
                let mut random = Random::new(seed as u64);
                let pulls = [random.unit(d), random.unit(d)];
                let rows = (0..ROUNDS)
                    .flat_map(|t| &pulls[t / 150] * 0.6 + random.unit(d) * 0.4)
                    .collect();
                let labels =
                    (0..ROUNDS).map(|_| if random.uniform() < 0.9 { 1.0 } else { -1.0 }).collect();
                let name = format!("{} on the {shape}, d = {d}", algorithm.name);
                check(&Case { name, algorithm, problem, settings, rows, labels });
                accepted += 1;
            }
        }
        assert!(accepted > 0, "{} accepts no domain", algorithm.name);
    }
}

#[test]
fn starts_at_the_centre() {
    each_case(|case| {
        let learner = case.learner();
        assert_close(learner.point(), case.problem.domain.centre(), 1e-15);
        assert!(learner.norm() < 1e-14 && learner.projections() == 0, "{}", case.name);
    });
}

#[test]
fn stays_in_the_domain_if_proper() {
    each_case(|case| {
        let mut learner = case.learner();
        for round in (0..ROUNDS).filter(|_| case.algorithm.proper) {
            case.play(&mut learner, round..round + 1);
            let mut nearest = learner.point().to_vec();
            case.problem.domain.project(&mut nearest).unwrap();
            assert!(distance(&nearest, learner.point()) < 1e-12, "{}, round {round}", case.name);
        }
    });
}

#[test]
fn keeps_under_its_bounds() {
    each_case(|case| {
        let mut learner = case.learner();
        let rounds = case.play(&mut learner, 0..ROUNDS);
        let total: f64 = rounds
            .iter()
            .zip(&case.labels)
            .map(|(round, &y)| Logistic.value(round.prediction, y))
            .sum();
        let norms = rounds
            .iter()
            .zip(case.rows())
            .map(|(round, row)| round.slope * case.problem.domain.tangent_norm(row));
        let history = History {
            gradient_sum: Some(norms.map(|norm| norm * norm).sum()),
            ..History::new(ROUNDS as u64)
        };
        let (bounds, regret) = (learner.bounds(&history), total - case.best_loss());
        for bound in [bounds.regret, bounds.gradient_adaptive].into_iter().flatten() {
            assert!(regret <= bound, "{}: {regret} above {bound}", case.name);
        }
        assert!(
            learner.projections() as f64 <= bounds.projections.unwrap_or(ROUNDS as f64),
            "{}",
            case.name
        );
    });
}

#[test]
fn a_batch_equals_its_rounds_one_by_one() {
    each_case(|case| {
        let (mut whole, mut single) = (case.learner(), case.learner());
        case.play(&mut whole, 0..ROUNDS);
        for (round, (row, &label)) in case.rows().zip(&case.labels).enumerate() {
            let slope = Logistic.slope(dot(row, single.point()), label);
            match single.update(&row.iter().map(|value| slope * value).collect::<Vec<_>>()) {
                Err(Error::Unsupported(_)) => drop(case.play(&mut single, round..round + 1)),
                result => result.unwrap(),
            }
        }
        assert!(distance(whole.point(), single.point()) < 1e-8, "{}", case.name);
        assert_eq!(whole.projections(), single.projections(), "{}", case.name);
    });
}

#[test]
fn continues_exactly_from_a_saved_state() {
    each_case(|case| {
        let (mut original, mut restored, mut bytes) = (case.learner(), case.learner(), Vec::new());
        let d = case.problem.dimension();
        case.play(&mut original, 0..101);
        original.save_state(&mut StateWriter::new(&mut bytes)).unwrap();
        restored.restore_state(&mut StateReader::new(&mut bytes.as_slice(), d)).unwrap();
        assert!(
            case.play(&mut original, 101..ROUNDS) == case.play(&mut restored, 101..ROUNDS),
            "{}",
            case.name
        );
    });
}

#[test]
fn refuses_bad_input_and_goes_on_unchanged() {
    each_case(|case| {
        let (mut learner, d) = (case.learner(), case.problem.dimension());
        assert!(matches!(learner.update(&vec![0.0; d + 1]), Err(Error::WrongLength { .. })));
        for bad in [f64::NAN, f64::INFINITY, 1e200] {
            assert!(
                matches!(learner.update(&vec![bad; d]), Err(Error::NotFinite(_))),
                "{}",
                case.name
            );
        }
        assert!(learner.learn(&vec![f64::NAN; d], &[1.0], &Logistic, &mut Vec::new()).is_err());
        assert!(learner.learn(&vec![0.1; d], &[f64::NAN], &Logistic, &mut Vec::new()).is_err());
        assert!(
            case.play(&mut learner, 0..20) == case.play(&mut case.learner(), 0..20),
            "{}",
            case.name
        );
    });
}

#[test]
fn a_zero_gradient_does_not_move_it() {
    each_case(|case| {
        let (mut learner, d) = (case.learner(), case.problem.dimension());
        learner.learn(&vec![0.0; 3 * d], &[1.0; 3], &Logistic, &mut Vec::new()).unwrap();
        assert_close(learner.point(), case.problem.domain.centre(), 1e-14);
    });
}

#[test]
fn names_each_setting_that_is_out_of_range() {
    each_case(|case| {
        for key in &case.algorithm.keys {
            for bad in [f64::NAN, f64::INFINITY, -1.0] {
                let settings = case.settings.clone();
                let settings = match key.as_str() {
                    "epsilon" => settings.epsilon(bad),
                    "deferral" => settings.deferral(bad),
                    "gamma" => settings.gamma(bad),
                    "eta" => settings.eta(bad),
                    "delta" => settings.delta(bad),
                    "beta" => settings.beta(bad),
                    "mix" => settings.mix(bad),
                    "diameter" => settings.diameter(bad),
                    "projection" | "read_ahead" | "sketch_size" => continue,
                    _ => panic!("`Settings` has no `{key}`"),
                };
                let errors = [
                    (case.algorithm.setup)(&case.problem, &settings).err(),
                    (case.algorithm.build)(&case.problem, &settings).err(),
                ];
                assert!(
                    errors.iter().all(|error| error
                        .as_ref()
                        .is_some_and(|error| error.to_string().contains(key))),
                    "{}: {key}",
                    case.name
                );
            }
        }
    });
}
