//! Timing and printing.

use std::time::Instant;

/// Something to time. Each call does a stretch of work and returns how many units it was.
pub type Contender<'a> = Box<dyn FnMut() -> usize + 'a>;

pub fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}

/// Median microseconds a unit. The contenders take turns, so that noise falls on all alike.
pub fn race<const N: usize>(samples: usize, mut contenders: [Contender<'_>; N]) -> [f64; N] {
    let mut times = [const { Vec::new() }; N];
    for _ in 0..samples {
        for (contender, times) in contenders.iter_mut().zip(&mut times) {
            let start = Instant::now();
            let units = contender();
            times.push(start.elapsed().as_secs_f64() * 1e6 / units as f64);
        }
    }
    times.map(median)
}

/// Starts a Markdown table.
pub fn table(title: &str, columns: &[&str]) {
    println!("\n## {title}\n\n| {} |\n|{}", columns.join(" | "), "---|".repeat(columns.len()));
}

/// A number to three significant digits.
pub fn short(value: f64) -> String {
    format!("{value:.*}", (2.0 - value.log10().floor()).clamp(0.0, 6.0) as usize)
}

/// A ratio beside the least that it should be.
pub fn verdict(ratio: f64, least: f64) -> String {
    format!("{}× (target {least}×{})", short(ratio), if ratio >= least { "" } else { ", MISSED" })
}
