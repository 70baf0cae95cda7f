//! Add a loss: log-cosh regression, which shrugs off outliers.

use lightons::{Domain, Learner, LightOns, Loss, Problem, Settings};

struct LogCosh;

impl Loss for LogCosh {
    fn value(&self, z: f64, y: f64) -> f64 {
        (z - y).cosh().ln()
    }
    fn slope(&self, z: f64, y: f64) -> f64 {
        (z - y).tanh()
    }
    fn curvature(&self, z: f64, y: f64) -> f64 {
        (z - y).cosh().powi(-2)
    }
}

fn main() -> lightons::Result<()> {
    // The line 0.5 + 1.5x, with every fiftieth target far off.
    let (mut rows, mut targets) = (Vec::new(), Vec::new());
    for index in 0..5000 {
        let x = f64::from(index).sin();
        rows.extend([1.0, x]);
        targets.push(0.5 + 1.5 * x + if index % 50 == 0 { 30.0 } else { 0.0 });
    }

    // Outliers make α tiny, so γ is set by hand and the other constants have no effect.
    let problem = Problem::new(Domain::ball(2, 10.0)?, 1.5, 1e-30, 5000)?;
    let mut learner = LightOns::new(&problem, &Settings::new().gamma(1.0).epsilon(2.0))?;
    learner.learn(&rows, &targets, &LogCosh, &mut Vec::new())?;

    println!("intercept and slope {:.2?}", learner.point());
    assert!((learner.point()[1] - 1.5).abs() < 0.1);
    Ok(())
}
