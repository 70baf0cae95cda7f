//! Ranges and ticks. Plotters' own can hang on an odd range, or leave a log axis bare.

#[derive(Clone, PartialEq)]
pub enum Scale {
    Linear,
    Log,
    /// Logarithmic in `1 + value`, for counts that may be 0.
    Counts,
    /// Names at 0, 1, 2, …
    Categories(Vec<String>),
}

impl Scale {
    /// Logarithmic if the values are positive, and the greatest is `ratio` times the least or more.
    pub fn fitting(mut values: impl Iterator<Item = f64> + Clone, ratio: f64) -> Self {
        let least = values.clone().fold(f64::INFINITY, f64::min);
        let greatest = values.clone().fold(0.0, f64::max);
        let could_be_count = |value: f64| value == 0.0 || value >= 0.1;
        if least > 0.0 && greatest >= ratio * least {
            Scale::Log
        } else if least == 0.0 && greatest >= 100.0 && values.all(could_be_count) {
            Scale::Counts
        } else {
            Scale::Linear
        }
    }

    fn transform(&self, value: f64) -> f64 {
        match self {
            Scale::Log => value.log10(),
            Scale::Counts => (1.0 + value).log10(),
            _ => value,
        }
    }
}

pub struct Axis {
    scale: Scale,
    /// The ends, after the scale's transform.
    low: f64,
    high: f64,
}

impl Axis {
    /// An axis that holds every value that it can show, with a margin.
    pub fn covering(scale: &Scale, values: impl Iterator<Item = f64>) -> Self {
        let places: Vec<f64> = values
            .map(|value| scale.transform(value))
            .filter(|place| place.abs() < 1e300)
            .collect();
        let mut low = places.iter().copied().reduce(f64::min).unwrap_or(0.0);
        let mut high = places.iter().copied().reduce(f64::max).unwrap_or(1.0);
        let size = low.abs().max(high.abs());
        let margin = if let Scale::Categories(names) = scale {
            low = 0.0;
            high = names.len() as f64 - 1.0;
            0.5
        } else if size <= 1e-290 {
            1.0
        } else if high - low > 1e-9 * size {
            0.04 * (high - low)
        } else {
            0.1 * size
        };
        Self { scale: scale.clone(), low: low - margin, high: high + margin }
    }

    /// How far along the axis a value lies, if it is on it.
    pub fn place(&self, value: f64) -> Option<f64> {
        Some((self.scale.transform(value) - self.low) / (self.high - self.low))
            .filter(|share| (0.0..=1.0).contains(share))
    }

    /// Labelled ticks, as places along the axis.
    pub fn ticks(&self) -> Vec<(f64, String)> {
        let placed = |ticks: Vec<(f64, String)>| -> Vec<_> {
            ticks.into_iter().filter_map(|(value, text)| Some((self.place(value)?, text))).collect()
        };
        let decades = self.low.floor() as i32..=self.high.ceil() as i32;
        let stride = ((self.high - self.low) / 7.0).ceil().max(1.0) as i32;
        let powers = || {
            decades
                .clone()
                .filter(|power| power % stride == 0)
                .map(|power| (10f64.powi(power), power_of_ten(power)))
        };
        match &self.scale {
            Scale::Categories(names) => placed(
                (0..)
                    .map(f64::from)
                    .zip(names.iter().cloned())
                    .step_by(names.len().div_ceil(8).max(1))
                    .collect(),
            ),
            Scale::Linear => placed(even_ticks(self.low, self.high)),
            Scale::Counts => placed(
                std::iter::once((0.0, "0".into()))
                    .chain(powers().filter(|tick| tick.0 > 1.0))
                    .collect(),
            ),
            Scale::Log => {
                let ones_twos_and_fives = decades.clone().flat_map(|power| {
                    [1, 2, 5].map(|digit| format!("{digit}e{power}").parse().unwrap_or(f64::NAN))
                });
                let choices = [
                    powers().collect(),
                    ones_twos_and_fives.map(|value| (value, plain(value))).collect(),
                    even_ticks(10f64.powf(self.low), 10f64.powf(self.high)),
                ];
                choices.into_iter().map(placed).find(|ticks| ticks.len() >= 3).unwrap_or_default()
            }
        }
    }
}

fn power_of_ten(power: i32) -> String {
    let raised = |digit: char| {
        digit.to_digit(10).and_then(|digit| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(digit as usize)).unwrap_or('⁻')
    };
    "10".chars().chain(power.to_string().chars().map(raised)).collect()
}

/// A tick's value without the noise of its arithmetic.
fn plain(value: f64) -> String {
    let value: f64 = format!("{value:.11e}").parse().unwrap_or(value);
    let text = if value == 0.0 || (1e-4..1e6).contains(&value.abs()) {
        format!("{}", value + 0.0)
    } else {
        format!("{value:e}")
    };
    text.replace('-', "−")
}

/// Three to seven multiples of 1, 2 or 5 times a power of ten.
fn even_ticks(low: f64, high: f64) -> Vec<(f64, String)> {
    let least = (high - low) / 7.0;
    let unit = 10f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .into_iter()
        .map(|digit| digit * unit)
        .find(|&step| step >= least)
        .unwrap_or(10.0 * unit);
    (0..8)
        .map(|index| ((low / step).ceil() + f64::from(index)) * step)
        .map(|value| (value, plain(value)))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_range_gets_distinct_labels() {
        let ranges = [
            [0.0, 0.0],
            [3.0, 3.0],
            [1.0, 1.0 + 1e-8],
            [2.0, 7.0],
            [1e-200, 1e200],
            [f64::NAN, f64::INFINITY],
            [0.31, 0.33],
            [-5.0, 1e4],
        ];
        for (scale, range) in
            [Scale::Linear, Scale::Log].iter().flat_map(|scale| ranges.map(|range| (scale, range)))
        {
            let mut labels: Vec<String> = Axis::covering(scale, range.into_iter())
                .ticks()
                .into_iter()
                .map(|tick| tick.1)
                .collect();
            let count = labels.len();
            labels.dedup();
            assert!((2..=9).contains(&count) && labels.len() == count, "{range:?}: {labels:?}");
        }
    }
}
