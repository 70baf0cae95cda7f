use super::*;
use crate::stream::gaussian::Gaussian;
use crate::testing::{Random, assert_close};
use crate::{Logistic, Squared};

const DIMENSION: usize = 6;
const NOISY: Gaussian = Gaussian {
    dimension: DIMENSION,
    truth_norm: 2.0,
    noise: 0.3,
    rank: None,
    classes: false,
    squared_loss: true,
};

fn opener(shape: Gaussian) -> impl Fn() -> Result<Box<dyn Stream>> {
    move || Ok(Box::new(shape.stream(7)))
}

#[test]
fn recovers_a_noiseless_parameter_even_from_collinear_columns() {
    for rank in [None, Some(3)] {
        let shape = Gaussian { dimension: 8, noise: 0.0, rank, ..NOISY };
        let domain = Domain::ball(8, 50.0).unwrap();
        let solution = solve(&opener(shape), 200, &Squared, &domain, &()).unwrap();
        assert!(shape.stream(7).mean_square_error(&solution.point) < 1e-16);
        assert!(solution.gap < 1e-8);
    }
}

#[test]
fn both_methods_agree_and_no_nearby_point_is_better() {
    let domains = [
        Domain::ball(DIMENSION, 1.0),
        Domain::ball(DIMENSION, 100.0),
        Domain::simplex(DIMENSION),
        Domain::between(&[-0.3; DIMENSION], &[0.9; DIMENSION]),
    ];
    let losses: [(&dyn Loss, bool); 2] = [(&Squared, false), (&Logistic, true)];
    for domain in &domains.map(Result::unwrap) {
        for (loss, classes) in losses {
            let open = opener(Gaussian { classes, ..NOISY });
            let objective = |second_order| Objective {
                open: &open,
                rounds: 300,
                loss,
                second_order,
                observer: &(),
            };
            let newton = descend(&objective(true), domain).unwrap();
            let spectral = descend(&objective(false), domain).unwrap();
            assert!(newton.gap < 1e-8 && spectral.gap < 1e-8, "{}, {}", newton.gap, spectral.gap);
            assert_close(&newton.point, &spectral.point, 1e-4);

            let value = |point| objective(false).at(point).unwrap().value;
            let best = value(newton.point.clone());
            let mut random = Random::new(1);
            for _ in 0..20 {
                let step = random.unit(DIMENSION) * 1e-3;
                let mut nearby = (step + ndarray::aview1(&newton.point)).to_vec();
                domain.project(&mut nearby).unwrap();
                assert!(value(nearby) >= best - 1e-9);
            }
        }
    }
}

#[test]
fn a_custom_domains_gap_is_a_true_bound_and_closes() {
    let known = Domain::between(&[0.1; DIMENSION], &[0.5; DIMENSION]).unwrap();
    let copy = known.clone();
    let project = move |point: &mut [f64]| copy.project(point).unwrap();
    let custom = Domain::custom(&[0.0; DIMENSION], 2.0, project).unwrap();
    let open = opener(NOISY);
    let expected = solve(&open, 300, &Squared, &known, &()).unwrap();
    let found = solve(&open, 300, &Squared, &custom, &()).unwrap();
    assert!(found.gap < 1e-8, "{}", found.gap);
    assert_close(&found.point, &expected.point, 1e-6);

    let objective =
        Objective { open: &open, rounds: 300, loss: &Squared, second_order: false, observer: &() };
    let mut random = Random::new(2);
    for _ in 0..50 {
        let mut point = random.vector(DIMENSION).to_vec();
        known.project(&mut point).unwrap();
        let evaluation = objective.at(point).unwrap();
        assert!(evaluation.gap(&custom) >= evaluation.gap(&known) - 1e-9);
    }
}
