//! Bad input exits 2, names its place, and writes nothing.

use crate::support::*;

#[test]
fn a_bad_setting_is_named() {
    let sandbox = Sandbox::with(&["ons", "lightons"]);
    for (setting, words) in [
        ("roundz=5", "`roundz` is an unknown key here; did you mean `rounds`?"),
        ("stream.dimensoin=5", "`stream.dimensoin`"),
        ("loss.lipshitz=5", "`loss.lipshitz`"),
        ("domain.lower=5", "`domain.lower` is an unknown key"),
        ("plot.titel=x", "`plot.titel`"),
        ("algorithm.0.deferral=2", "`algorithm[0].deferral` is an unknown key"),
        ("algorithm.epsilom=2", "matches no algorithm"),
        ("algorithm.1.kind=lightonz", "did you mean `lightons`?"),
        ("domain.diameter=-2", "`domain.diameter` must be a finite number above 0"),
        ("algorithm.deferral=1", "`algorithm[1].deferral` must be a finite number above 1"),
        ("algorithm.epsilon=nan", "`algorithm[0].epsilon` must be a finite number"),
        ("algorithm.epsilon=[1,0]", "`algorithm[0].epsilon`"),
        ("loss.lipschitz=inf", "`loss.lipschitz`"),
        ("rounds=0", "`rounds`"),
        ("rounds=2.5", "`rounds` must be a whole number"),
        ("rounds=[]", "`rounds` lists no values"),
        ("rounds=[5,5]", "list each value once"),
        ("seeds=[1,1]", "`seeds`"),
        ("stream.rank=9", "`stream.rank`"),
        ("stream=3", "`stream` must be a table"),
        ("algorithm.label=same", "is used twice"),
        ("algorithm.0.kind=ons-ftl", "only on the simplex"),
        ("loss.kind=log-wealth", "`loss.kind`"),
        ("name=../x", "`name`"),
        ("algorithm.0.label=../x", "`algorithm[0].label`"),
        ("algorithm.0.label==1+1", "`algorithm[0].label`"),
        ("algorithm.0.label=figures", "reserved"),
        ("plot.figure=/tmp/x", "`plot.figure`"),
    ] {
        sandbox.refused(&format!("run e.toml --set {setting}"), &["e.toml", words]);
    }
    sandbox.refused("run e.toml absent.toml", &["absent.toml"]);
    sandbox.refused("run e.toml e.toml", &["its own `name`"]);
    sandbox.refused("run e.toml --shard 3/3", &["I/N"]);
    sandbox.refused("run e.toml --out e.toml", &["is a file"]);
    sandbox.refused("plot .", &["holds no results"]);
    assert_eq!(std::fs::read_dir(sandbox.path("")).unwrap().count(), 1);
}

#[test]
fn every_kind_refuses_a_misspelt_key() {
    let kinds = [
        "ogd",
        "ons",
        "oqns",
        "lightons",
        "lightons-core",
        "lightons-sketch",
        "coin-betting",
        "look-ahead",
        "ons-ftl",
    ];
    for kind in kinds {
        Sandbox::with(&[kind])
            .refused("run e.toml --set algorithm.0.typo=1", &["`algorithm[0].typo`"]);
    }
    let sandbox = Sandbox::new();
    for config in
        ["linear.toml", "box.json", "projections.toml", "portfolio.toml", "bandit-poisson.toml"]
    {
        for table in ["stream", "domain"] {
            sandbox.refused(
                &format!("run @configs/{config} --set {table}.typo=1"),
                &[&format!("`{table}.typo`")],
            );
        }
    }
}

#[test]
fn a_malformed_config_is_placed() {
    let sandbox = Sandbox::new();
    for (name, text, words) in [
        ("a.toml", "rounds = 1\nseeds = [1,\nx".to_owned(), "line 3"),
        ("a.json", "{\"rounds\": 1,\n\"rounds\": 2}".into(), "duplicate key"),
        ("a.json", "{\"rounds\": NaN}".into(), "line 1"),
        ("a.json", format!("{{\"a\": {}", "[".repeat(100_000)), "nested deeper"),
        ("a.toml", format!("a = {}{}", "[".repeat(100_000), "]".repeat(100_000)), "nested deeper"),
        ("a.toml", format!("{}b = 1", "a.".repeat(100_000)), "nested deeper"),
        ("a.toml", "# comment\n".repeat(200_000), "1 MiB"),
    ] {
        sandbox.write(name, text);
        sandbox.refused(&format!("run {name}"), &[name, words]);
    }
}

#[test]
fn bad_data_stop_an_experiment_before_it_writes() {
    let sandbox = Sandbox::new();
    sandbox.copy_in("tests/cases/logistic");
    sandbox.refused("run case.toml --set stream.path=absent.csv", &["absent.csv"]);
    sandbox.refused("run case.toml --set rounds=301", &["`rounds`", "only 300"]);
    let clean = sandbox.read("data.csv");
    for (row, words) in [
        ("NaN,0,0,0,0,0,0,0,0,0,0,1", "column 1 (`x1`)"),
        ("0,0,0,0,0,0,0,0,0,0,0,7", "third class"),
    ] {
        sandbox.write("data.csv", format!("{clean}{row}\n"));
        sandbox.refused("run case.toml", &["data.csv, line 302", words]);
    }
    assert!(!sandbox.path("results").exists());
}

#[cfg(target_os = "linux")]
#[test]
fn what_is_too_large_is_refused_under_a_memory_cap() {
    let sandbox = Sandbox::with(&["lightons"]);
    let thousand =
        format!("[{}]", (1..=1000).map(|value| value.to_string()).collect::<Vec<_>>().join(","));
    sandbox.write("index.svm", "1 99999999999:1\n");
    sandbox.write("wide.svm", "1 1:1\n-1 5000000:1\n");
    for (line, words) in [
        ("$0 run e.toml --set stream.dimension=10000000".to_owned(), "lightons-sketch"),
        ("$0 run e.toml --set stream.dimension=19000".into(), "of memory"),
        (
            format!(
                "$0 run e.toml --set rounds={thousand} --set stream.dimension={thousand} --set seeds={thousand}"
            ),
            "1000000000 runs",
        ),
        ("$0 train index.svm --model m".into(), "index.svm, line 1"),
        ("$0 train wide.svm --model m --learner lightons".into(), "--sketch-size"),
        ("yes 1, | tr -d '\\n' | head -c 15000000 | $0 train - --model m".into(), "500000 columns"),
        ("yes 1, | tr -d '\\n' | head -c 1000000000 | $0 train - --model m".into(), "16 MiB"),
    ] {
        // On many cores, OpenBLAS's idle threads would use up the cap by themselves.
        sandbox
            .shell(&format!("export OPENBLAS_NUM_THREADS=1; ulimit -v 1000000; {line}"))
            .expect(2, &[words]);
    }
    let fitted = "export OPENBLAS_NUM_THREADS=1; ulimit -v 1000000; $0 run e.toml --dry-run --jobs 4 --set seeds=[1,2,3,4] --set stream.dimension=9000";
    sandbox.shell(fitted).expect(0, &["running 1 job(s) at a time, not 4"]);
    assert_eq!(sandbox.files("").len(), 3);
}
