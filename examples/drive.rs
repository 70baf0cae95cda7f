//! Drive a learner with your own gradients, and compare its regret with the paper's bound.

use lightons::{Domain, History, Learner, LightOns, Problem, Settings};

fn main() -> lightons::Result<()> {
    // The loss ‖x − sample‖² / 2, with both in the unit ball, has G = 2 and α = 1/4.
    let rounds = 10_000;
    let problem = Problem::new(Domain::ball(2, 2.0)?, 2.0, 0.25, rounds)?;
    let mut learner = LightOns::new(&problem, &Settings::new())?;

    let (mut total_loss, mut sum, mut squares) = (0.0, [0.0; 2], 0.0);
    for round in 0..rounds {
        let (sine, cosine) = (round as f64).sin_cos();
        let sample = [0.5 + 0.3 * cosine, -0.2 + 0.3 * sine];
        let x = learner.point();
        let gradient = [x[0] - sample[0], x[1] - sample[1]];
        total_loss += (gradient[0].powi(2) + gradient[1].powi(2)) / 2.0;
        learner.update(&gradient)?;

        sum = [sum[0] + sample[0], sum[1] + sample[1]];
        squares += sample[0].powi(2) + sample[1].powi(2);
    }

    // The best fixed point is the samples' mean.
    let regret = total_loss - (squares - (sum[0].powi(2) + sum[1].powi(2)) / rounds as f64) / 2.0;
    let bound = learner.bounds(&History::new(rounds)).regret.unwrap_or(f64::INFINITY);
    println!("point {:.3?}, regret {regret:.1}, bound {bound:.1}", learner.point());
    assert!(regret <= bound);
    Ok(())
}
