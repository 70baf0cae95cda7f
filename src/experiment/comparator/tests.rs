use super::*;
use crate::stream::LossKind;
use crate::stream::synthetic::{Generator, Synthetic};
use crate::testing::{Random, assert_close};

fn stream(dimension: usize, loss: LossKind, noise: f64, rank: Option<usize>) -> Generator {
    Generator::new(Synthetic::Gaussian { truth_norm: 2.0, noise, rank }, dimension, loss, 7, false)
}

#[test]
fn recovers_a_noiseless_parameter_even_from_collinear_columns() {
    for rank in [None, Some(3)] {
        let mut stream = stream(8, LossKind::Squared, 0.0, rank);
        let solution =
            solve(&mut stream, 200, &crate::Squared, &Domain::ball(8, 50.0).unwrap()).unwrap();
        let mut offset = solution.point.clone();
        add_scaled(&mut offset, -1.0, stream.truth());
        assert!(stream.mean_square(&offset) < 1e-16 && solution.gap < 1e-8);
    }
}

#[test]
fn both_methods_agree_and_no_nearby_point_is_better() {
    let d = 6;
    let domains = [
        Domain::ball(d, 1.0),
        Domain::ball(d, 100.0),
        Domain::simplex(d),
        Domain::between(&[-0.3; 6], &[0.9; 6]),
    ];
    for (domain, loss) in domains
        .map(Result::unwrap)
        .iter()
        .flat_map(|domain| [(domain, LossKind::Squared), (domain, LossKind::Logistic)])
    {
        let mut stream = stream(d, loss, 0.3, None);
        let [newton, spectral] = [true, false].map(|second_order| {
            descend(
                Objective { stream: &mut stream, rounds: 300, loss: loss.function(), second_order },
                domain,
            )
            .unwrap()
        });
        assert!(newton.gap < 1e-8 && spectral.gap < 1e-8, "{} and {}", newton.gap, spectral.gap);
        assert_close(&newton.point, &spectral.point, 1e-4);

        let mut objective = Objective {
            stream: &mut stream,
            rounds: 300,
            loss: loss.function(),
            second_order: false,
        };
        let (best, mut random) =
            (objective.at(newton.point.clone()).unwrap().value, Random::new(1));
        for _ in 0..20 {
            let mut nearby =
                (random.unit(d) * 1e-3 + ndarray::ArrayView1::from(&newton.point)).to_vec();
            domain.project(&mut nearby).unwrap();
            assert!(objective.at(nearby).unwrap().value >= best - 1e-9);
        }
    }
}
