//! A synthetic table with a column of each kind.

use chrono::{Datelike, NaiveDate, TimeDelta, Timelike};
use rand::{RngExt, SeedableRng};

pub const HEADER: &str = "order_id,when,town,member,price,comment,y\n";
pub const TOWNS: [&str; 4] = ["Oslo", "Lima", "=Pune", "Riga"];

#[derive(Clone, Copy)]
pub enum Target {
    Value,
    TwoClasses,
    ManyClasses,
}

/// The lines, an hour apart. `Riga`, missing prices and the class `top` come only after row 1,200.
pub fn lines(rows: usize, target: Target) -> Vec<String> {
    let mut random = rand_chacha::ChaCha8Rng::seed_from_u64(9);
    let start = NaiveDate::from_ymd_opt(2023, 11, 1).unwrap().and_hms_opt(0, 0, 0).unwrap();
    let line = |row: usize| {
        let is_late = row >= 1200;
        let when = start + TimeDelta::hours(row as i64);
        let town = random.random_range(0..3 + usize::from(is_late));
        let member: bool = random.random();
        let price = f64::from(random.random_range(100..900)) / 10.0;
        let has_price = !is_late || random.random_range(0..10) > 0;
        let value = 2.0 * town as f64
            + f64::from(member)
            + if has_price { price / 20.0 } else { -1.0 }
            + 3.0 * f64::from(when.weekday().number_from_monday() == 6)
            + f64::from(when.hour() == 12)
            + random.random_range(-0.2..0.2);
        let target = match target {
            Target::Value => value.to_string(),
            Target::TwoClasses => if value > 5.5 { "yes" } else { "no" }.into(),
            Target::ManyClasses => {
                let class = (value as usize / 3).min(2 + usize::from(is_late));
                ["low", "middle", "high", "top"][class].into()
            }
        };
        let price = if has_price { price.to_string() } else { "NA".into() };
        let comment = format!("\"call {}, then ask again\"", random.random::<u32>());
        format!("{},{when},{},{member},{price},{comment},{target}\n", 7000 + row, TOWNS[town])
    };
    (0..rows).map(line).collect()
}

pub fn table(lines: &[String]) -> String {
    HEADER.to_owned() + &lines.concat()
}
