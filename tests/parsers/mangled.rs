//! Mangled files may be read or refused, but must never cause a panic or a hang.

use lightons::experiment::{Config, Experiment, Registry};
use lightons::model::{LearnerKind, Missing, Model, ReadOptions, TrainOptions};
use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;
use serde_json::{Value, json};
use std::fs;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// Long enough that only a hang passes it.
const NEVER: Duration = Duration::from_secs(30);

const HUGE: u64 = u64::MAX;

/// What means something to one parser or another, with spaces between.
const PIECES: &str = ", ; \t | \n \r \" ' \\ : # % $ € ( ) { } [ ] = - . ? \0 \u{85} \u{feff} 0 -1 \
                      1e308 1e-320 nan inf 99999999999999999999 4294967296 sep=; @data Total ,,,\n";

const TABLES: [&str; 3] = [
    "a,b,y\n1.5,-2,0\n0.25,3,1\n,0.5,0\n2,0,1\n",
    "Title\n;when;town;fee;y\n0;31.01.2020 12:30;\"a;\nb\";€ 3,50;5%\n1;01.02.2020;é;(1,5);7%\n",
    "\"a\" \"y\"\n\"r1\" 1 no\n\"r2\" 2 yes\n\"r3\" NA no\n",
];
const LIBSVM: &str = "# rows\n1 qid:1 1:0.5 3:-2e1\n-1\n-1 0:1 2:3 # note\n1 3:1 1:2\n";
const ARFF: &str = "% c\n@relation r\n@attribute a real\n@attribute 'b c' {1,2}\n\
                    @attribute y {x,'y z'}\n@data\n1.5,2,x\n{0 2, 2 'y z'}\n?,1,x\n";
const CONFIG: &str = "rounds = 20\nseeds = [1, 2]\n[stream]\nkind = \"gaussian\"\ndimension = 4\n\
                      [loss]\nkind = \"squared\"\n[domain]\nkind = \"ball\"\ndiameter = 1.6\n\
                      [[algorithm]]\nkind = \"lightons\"\nepsilon = [1.0, 2.0]\n";

fn source(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn pick<'a, T>(random: &mut ChaCha8Rng, choices: &'a [T]) -> &'a T {
    &choices[random.random_range(0..choices.len())]
}

fn mangle(random: &mut ChaCha8Rng, bytes: &[u8]) -> Vec<u8> {
    let pieces: Vec<&str> = PIECES.split(' ').chain([" "]).collect();
    let mut bytes = bytes.to_vec();
    for _ in 0..random.random_range(1..4) {
        let start = random.random_range(0..=bytes.len());
        let end = bytes.len().min(start + random.random_range(0..8));
        let (end, replacement) = match random.random_range(0..12) {
            0 => (bytes.len(), Vec::new()),
            1 | 2 => (end, Vec::new()),
            3 => (end, vec![random.random()]),
            4 => (end, bytes[start..end].repeat(2)),
            5 | 6 => (end, pick(random, &pieces).as_bytes().into()),
            _ => (start, pick(random, &pieces).as_bytes().into()),
        };
        bytes.splice(start..end, replacement);
    }
    bytes
}

/// Runs a case for each seed, with a scratch file. A case returns whether its file was accepted.
fn survive(cases: u64, case: impl Fn(&mut ChaCha8Rng, &Path) -> bool + Send + 'static) {
    let (sender, outcomes) = mpsc::channel();
    std::thread::spawn(move || {
        let folder = tempfile::tempdir().unwrap();
        for seed in 0..cases {
            let mut random = ChaCha8Rng::seed_from_u64(seed);
            let path = folder.path().join(seed.to_string());
            sender.send(catch_unwind(AssertUnwindSafe(|| case(&mut random, &path))).ok()).ok();
        }
    });
    let mut panics = Vec::new();
    let mut accepted = 0;
    for seed in 0.. {
        match outcomes.recv_timeout(NEVER) {
            Ok(Some(was_accepted)) => accepted += u64::from(was_accepted),
            Ok(None) => panics.push(seed),
            Err(RecvTimeoutError::Timeout) => panic!("seed {seed} hangs"),
            Err(RecvTimeoutError::Disconnected) => break,
        }
    }
    assert!(panics.is_empty(), "these seeds panic: {panics:?}");
    // Otherwise the cases stop short of the code that they are for.
    assert!((cases / 50..cases).contains(&accepted), "{accepted} of {cases} were accepted");
}

/// Does all that can be done with a model.
fn exercise(mut model: Model, data: &Path, reading: &ReadOptions) {
    for prediction in model.predict_file(data, reading).into_iter().flatten().flatten().flatten() {
        let _ = (prediction.class(), prediction.value(), prediction.probabilities().count());
    }
    model.coefficients();
    if model.train_more_file(data, reading, &TrainOptions::new(), &()).is_ok() {
        model.coefficients();
    }
}

#[test]
fn mangled_data_files() {
    survive(4000, |random, path| {
        let text = *pick(random, &[TABLES[0], TABLES[1], TABLES[2], LIBSVM, ARFF]);
        let rule = *pick(random, &[Missing::Mean, Missing::Skip, Missing::Previous]);
        let reading = ReadOptions::new().missing(rule);
        // A sketch keeps a mangled index from asking for a large matrix.
        let learners = [
            TrainOptions::new(),
            TrainOptions::new().learner(LearnerKind::LightOns).sketch_size(2),
        ];
        let options = pick(random, &learners);
        fs::write(path, text).unwrap();
        let sound = Model::train_file(path, &reading, options, &());
        fs::write(path, mangle(random, text.as_bytes())).unwrap();
        let mangled = Model::train_file(path, &reading, options, &());
        let is_accepted = mangled.is_ok();
        for (model, _) in [sound, mangled].into_iter().flatten() {
            exercise(model, path, &reading);
        }
        is_accepted
    });
}

#[test]
fn mangled_configs() {
    let json = serde_json::to_string(&CONFIG.parse::<toml::Table>().unwrap()).unwrap();
    survive(3000, move |random, path| {
        let text = *pick(random, &[CONFIG, &json]);
        fs::write(path, mangle(random, text.as_bytes())).unwrap();
        let plan = |config| Experiment::plan(&config, &Registry::new(), &());
        Config::load(path).and_then(plan).is_ok()
    });
}

/// Changes one value somewhere in `value`, mostly for another of its type.
fn mangle_json(random: &mut ChaCha8Rng, value: &mut Value) {
    let goes_deeper = random.random_bool(0.9);
    match value {
        Value::Object(fields) if goes_deeper && !fields.is_empty() => {
            let position = random.random_range(0..fields.len());
            mangle_json(random, fields.values_mut().nth(position).unwrap());
        }
        Value::Array(items) if !items.is_empty() => {
            let position = random.random_range(0..items.len());
            match (goes_deeper, random.random()) {
                (true, _) => mangle_json(random, &mut items[position]),
                (false, true) => items.push(items[position].clone()),
                (false, false) => items.truncate(position),
            }
        }
        Value::Bool(flag) => *flag = !*flag,
        Value::Number(number) if let Some(whole) = number.as_u64() => {
            let near = [whole.wrapping_add(1), whole.wrapping_sub(1)];
            *value = json!(pick(random, &[0, 1, near[0], near[1], u32::MAX.into(), HUGE]));
        }
        Value::Number(_) => *value = json!(pick(random, &[0.0, -1.0, 1e308, -1e308, 1e-320])),
        Value::String(_) => *value = json!(pick(random, &["", "logistic", "squared", "softmax"])),
        _ => {
            *value = pick(random, &[json!(null), json!(0), json!([]), json!({"class": 9})]).clone()
        }
    }
}

/// Changes the JSON line or the state, and gives the file a checksum that is right.
fn mangle_model(random: &mut ChaCha8Rng, model: &[u8]) -> Vec<u8> {
    let lines = model[..model.len() - 8].splitn(3, |&byte| byte == b'\n');
    let mut parts: Vec<Vec<u8>> = lines.map(Vec::from).collect();
    match random.random_range(0..10) {
        0 => parts[1] = mangle(random, &parts[1]),
        1 => parts[2] = mangle(random, &parts[2]),
        2 => {
            *parts[2].iter_mut().rev().take(random.random_range(1..400)).last().unwrap() =
                random.random()
        }
        3 | 4 => {
            let floats = [f64::NAN, f64::INFINITY, -1.0, 1e308].map(f64::to_bits);
            let word = *pick(random, &[floats, [0, 1, 1 << 40, HUGE]].concat());
            let start = 8 * random.random_range(0..parts[2].len() / 8);
            parts[2][start..start + 8].copy_from_slice(&word.to_le_bytes());
        }
        _ => {
            let mut header = serde_json::from_slice(&parts[1]).unwrap();
            mangle_json(random, &mut header);
            parts[1] = header.to_string().into();
        }
    }
    let mut bytes = parts.join(&b'\n');
    bytes.extend(xxhash_rust::xxh3::xxh3_64(&bytes).to_le_bytes());
    bytes
}

fn survive_models(cases: u64, folder: &'static str, models: &'static [(&str, &str)]) {
    survive(cases, move |random, path| {
        let (model, data) = pick(random, models);
        let model = fs::read(source(folder).join(model).with_extension("model")).unwrap();
        fs::write(path, mangle_model(random, &model)).unwrap();
        let data = source(folder).join(data);
        let outcome = Model::load(path).map(|model| exercise(model, &data, &ReadOptions::new()));
        fs::remove_file(path).unwrap();
        outcome.is_ok()
    });
}

#[test]
fn mangled_version_1_models() {
    let models = &[("dense", "rows.csv"), ("factored", "rows.csv"), ("sketch", "rows.svm")];
    survive_models(4000, "tests/fixtures/models-1", models);
}

#[test]
fn mangled_version_2_models() {
    let models = &[
        ("short", "rows.csv"),
        ("softmax", "rows.csv"),
        ("drift", "rows.csv"),
        ("wide", "rows.svm"),
    ];
    survive_models(3000, "tests/fixtures/models-2", models);
}
