//! Small formulas, against their definitions.

use lightons::*;

#[test]
fn a_logistic_label_of_0_means_minus_1() {
    let problem = Problem::new(Domain::ball(1, 4.0).unwrap(), 1.0, 0.1, 3).unwrap();
    let [zeros, signs] = [0.0, -1.0].map(|label| {
        let mut learner = LightOns::new(&problem, &Settings::new()).unwrap();
        learner.learn(&[1.0, 0.5, -0.2], &[label, label, 1.0], &Logistic, &mut Vec::new()).unwrap();
        [learner.point()[0], Logistic.value(0.3, label), Logistic.curvature(0.3, label)]
    });
    assert!(zeros == signs && zeros[0] < 0.0);
}

#[test]
fn the_confidence_radius_is_its_formula() {
    let (d, radius, k, delta): (f64, f64, f64, f64) = (3.0, 1.5, 1.2, 0.1);
    let reach = k * radius;
    // Each link with its ρ, and its steepest slope within reach.
    for (link, rho, steepest) in
        [(Link::Logistic, 1.0, 0.25), (Link::Poisson, 1.0, reach.exp()), (Link::Gaussian, 0.0, 1.0)]
    {
        let settings = Settings::new().link(link).deferral(k).delta(delta);
        let mut bandit = Bandit::new(3, radius, &settings).unwrap();
        for _ in 0..9 {
            bandit.observe(&[0.6, 0.0, 0.8], 1.0).unwrap();
        }
        let eta = 1.0 + rho * reach;
        let lambda = (14.0 * d * eta * rho).max(6.0 * eta * rho * reach * steepest).max(1.0);
        let square = 4.0 * lambda * reach * reach
            + 2.0 * eta * (1.0 / delta).ln()
            + d * (6.0 * eta * eta + eta) * (1.0 + steepest * 10.0 / lambda).ln();
        assert!((bandit.confidence_radius() / square.sqrt() - 1.0).abs() < 1e-12, "{link:?}");

        // No arm has had a second coordinate, so there the set reaches β/√λ.
        for (share, is_covered) in [(0.999, true), (1.001, false)] {
            let mut parameter = bandit.estimate().to_vec();
            parameter[1] += share * (square / lambda).sqrt();
            assert_eq!(bandit.covers(&parameter).unwrap(), is_covered, "{link:?}");
        }
    }
}
