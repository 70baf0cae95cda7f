//! Add a domain by its Euclidean projection alone: the non-negative part of the unit ball.

use lightons::{Domain, Learner, LightOns, Problem, Settings};

fn main() -> lightons::Result<()> {
    let domain = Domain::custom(&[0.0; 3], 1.0, |point| {
        point.iter_mut().for_each(|value| *value = value.max(0.0));
        let length = point.iter().map(|value| value * value).sum::<f64>().sqrt().max(1.0);
        point.iter_mut().for_each(|value| *value /= length);
    })?;
    let mut learner = LightOns::new(&Problem::new(domain, 2.0, 0.25, 2000)?, &Settings::new())?;

    // Approach a target that lies outside the domain.
    let target = [0.6, -0.5, 0.3];
    for _ in 0..2000 {
        let gradient: Vec<f64> =
            learner.point().iter().zip(target).map(|(x, target)| x - target).collect();
        learner.update(&gradient)?;
    }

    println!("nearest point {:.3?}", learner.point());
    assert!(
        learner.point().iter().zip([0.6, 0.0, 0.3]).all(|(x, nearest)| (x - nearest).abs() < 0.01)
    );
    Ok(())
}
