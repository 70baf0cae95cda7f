//! Add an algorithm: AdaGrad-norm. Two methods give it `update`, `learn` and averaging.

use lightons::{Averaged, Domain, Gradient, Learner, Result, Squared};

struct AdaGradNorm {
    domain: Domain,
    point: Vec<f64>,
    gradient_sum: f64,
}

impl Learner for AdaGradNorm {
    fn point(&self) -> &[f64] {
        &self.point
    }

    fn step(&mut self, gradient: Gradient<'_>) -> Result<()> {
        self.gradient_sum += gradient
            .direction()
            .iter()
            .map(|value| (gradient.scale() * value).powi(2))
            .sum::<f64>();
        if self.gradient_sum > 0.0 {
            gradient
                .add_to(&mut self.point, -self.domain.radius() * (2.0 / self.gradient_sum).sqrt());
        }
        self.domain.project(&mut self.point)
    }
}

fn main() -> Result<()> {
    let domain = Domain::ball(2, 2.0)?;
    let mut learner =
        Averaged::new(AdaGradNorm { point: domain.centre().to_vec(), domain, gradient_sum: 0.0 });
    for round in 0..2000 {
        let (sine, cosine) = f64::from(round).sin_cos();
        learner.learn(&[cosine, sine], &[0.3 * cosine - 0.4 * sine], &Squared, &mut Vec::new())?;
    }

    println!("average point {:.3?}", learner.average());
    assert!((learner.average()[0] - 0.3).abs() < 0.01);
    Ok(())
}
