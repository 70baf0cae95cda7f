//! Every way in which the command reads a data file.

use crate::support::*;

pub const CLEAN: &str = "a,b,y\n0.05,1200,-12.5\n0.5,3.5,2\n-0.25,0,1\n0.75,-40,0.5\n";
pub const LEARNERS: [&str; 2] = ["posterior", "lightons"];

const CONFIG: &str = r#"
[loss]
kind = "squared"
[domain]
kind = "ball"
diameter = 2
[[algorithm]]
kind = "ogd"
[stream]
kind = "file"
path = "data"
standardize = true
"#;

/// A reading setting and its value.
pub type Setting<'a> = (&'a str, &'a str);

/// Writes the file and a config for it, and returns the flags for the same settings.
fn prepare(sandbox: &Sandbox, bytes: impl AsRef<[u8]>, settings: &[Setting<'_>]) -> String {
    let key = |&(key, value): &Setting<'_>| match key {
        "ignore" => format!("{key} = [{value:?}]\n"),
        _ => format!("{key} = {value:?}\n"),
    };
    sandbox.write("data", bytes);
    sandbox.write("e.toml", CONFIG.to_owned() + &settings.iter().map(key).collect::<String>());
    settings.iter().map(|(key, value)| format!(" --{key} {value}")).collect()
}

/// What each learner predicts for the file that it was trained on, and an experiment's losses.
#[track_caller]
pub fn results(bytes: impl AsRef<[u8]>, settings: &[Setting<'_>], notes: &[&str]) -> Vec<String> {
    let sandbox = Sandbox::new();
    let flags = prepare(&sandbox, bytes, settings);
    let mut results = Vec::new();
    for learner in LEARNERS {
        let train = format!("train data --model m --learner {learner}{flags}");
        sandbox.attempt(&train).expect(0, notes);
        results
            .push(sandbox.attempt(&format!("predict data --model m{flags}")).expect(0, notes).out);
    }
    sandbox.attempt("run e.toml").expect(0, notes);
    let rounds = sandbox.table("results/e/ogd/seed-1.csv");
    results.push(rounds.iter().map(|round| round.text("loss")).collect::<Vec<_>>().join(" "));
    results
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, settings: &[Setting<'_>], words: &[&str]) {
    let sandbox = Sandbox::new();
    sandbox.write("clean", CLEAN);
    sandbox.ok("train clean --model m");
    let flags = prepare(&sandbox, bytes, settings);
    for learner in LEARNERS {
        sandbox.refused(&format!("train data --model n --learner {learner}{flags}"), words);
    }
    sandbox.refused(&format!("predict data --model m{flags}"), words);
    sandbox.refused("run e.toml", words);
}
