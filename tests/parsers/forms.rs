//! Ordinary files, which must read as their clean forms do.

use crate::support::*;
use crate::ways::*;

fn clean() -> Vec<String> {
    results(CLEAN, &[], &[])
}

/// [`CLEAN`] with something before its header, and before each row.
fn prefixed(header: &str, row: impl Fn(usize) -> String) -> String {
    let prefix = |number| if number == 0 { header.into() } else { row(number) };
    CLEAN.lines().enumerate().map(|(number, line)| format!("{}{line}\n", prefix(number))).collect()
}

#[test]
fn a_byte_outside_the_stated_encoding_is_an_error() {
    let bytes = b"a,b,y\n1,2,3\n4,5,\xe4\xe0\n6,7,\xed\xe5\n";
    assert_refused(bytes, &[("encoding", "utf-8")], &["line 3, character 5", "0xE4", "UTF-8"]);
    let bytes = b"a,b,y\n1,2,3\n4,5,\x81\n";
    assert_refused(bytes, &[("encoding", "shift_jis")], &["line 3, character 5", "Shift_JIS"]);
    let units = "\u{feff}a,b,y\n1,2,".encode_utf16().chain([0xd800, 10]);
    let bytes: Vec<u8> = units.flat_map(u16::to_le_bytes).collect();
    assert_refused(bytes, &[], &["line 2, character 5", "UTF-16LE"]);
}

#[test]
fn a_row_of_empty_cells_has_its_line_of_predictions() {
    let sandbox = Sandbox::new();
    for learner in LEARNERS {
        sandbox.write("data", CLEAN.replace("\n0.5", "\n,,\n0.5"));
        sandbox.ok(&format!("train data --model m --learner {learner} --predictions p"));
        let is_blank = |row: &Row| row.text("prediction").is_empty();
        let blanks: Vec<bool> = sandbox.table("p").iter().map(is_blank).collect();
        assert_eq!(blanks, [false, true, false, false, false]);
        for text in ["1,2\n,\n3,4\n", "1\t2\n\t\n\n3\t4\n", ",\na,b\n,\n1,2\n,\n", ",\n,\n,\n"] {
            sandbox.write("new", text);
            for flags in ["", "--missing skip", "--missing 0"] {
                let output = sandbox.ok(&format!("predict new --model m {flags}"));
                assert_eq!(parse(&output.out).len(), 3, "{learner} {flags} {text:?}");
            }
        }
    }
}

#[test]
fn a_time_or_a_ratio_in_a_cell_does_not_make_libsvm() {
    for cell in ["2020-01-01 12:30", "ratio 3:1"] {
        let line = |(number, line)| format!("{line},{}\n", if number == 0 { "note" } else { cell });
        let text: String = CLEAN.lines().enumerate().map(line).collect();
        assert_eq!(results(text, &[("ignore", "note")], &[]), clean());
    }
}

#[test]
fn libsvm_may_start_with_many_rows_of_a_label_alone() {
    for count in [800, 1200] {
        let labels: String = (0..count).map(|row| format!("{}\n", row % 3)).collect();
        let text = format!("{labels}2 1:1 2:3\n0 2:1\n");
        assert_eq!(results(&text, &[], &[]), results(&text, &[("format", "libsvm")], &[]));
        let sandbox = Sandbox::new();
        sandbox.write("data", labels);
        sandbox.refused("train data --model m", &["no feature columns"]);
    }
}

#[test]
fn row_labels_are_left_out_with_a_note() {
    for text in [
        prefixed(",", |row| format!("{},", row - 1)),
        prefixed("\"\",", |row| format!("\"car {row}\",")),
        prefixed("", |row| format!("\"{row}\",")),
        prefixed("", |row| format!("\"r{row}\",")).replace(',', " "),
    ] {
        assert_eq!(results(&text, &[], &["left out column 1"]), clean(), "{text}");
    }
    // Measurements are no labels, so here a name is missing.
    assert_refused("a,b\n0.5,1,2\n1.5,3,4\n", &[], &["line 2", "has 3 cells"]);
}

#[test]
fn nan_is_a_missing_value() {
    for word in ["NaN", "nan"] {
        assert_eq!(
            results(CLEAN.replace("3.5", word), &[("missing", "3.5")], &["filled 1"]),
            clean()
        );
    }
}

#[test]
fn percentages_money_and_debts_are_numbers() {
    for text in [
        "a,b,y\n5%,\"$1,200.00\",(12.50)\n50%,$3.50,$2\n-25%,$0,100%\n75 %,($40),0.5\n",
        "a;b;y\n5%;€ 1.200;12,50-\n50,0%;€ 3,50;2 €\n-25%;€ 0;1\n75%;-40 €;0,5\n",
    ] {
        assert_eq!(results(text, &[], &[]), clean(), "{text}");
    }
    assert_eq!(results(CLEAN.replace("a,b,y", "25%,50%,75%"), &[], &[]), clean());
}

#[test]
fn codes_and_levels_do_not_become_numbers() {
    let sandbox = Sandbox::new();
    sandbox.write("data", "a,b,y\n(1),$5,1\n(2),€5,2\n3-,$5,4\n(1),€5,3\n");
    sandbox.ok("train data --model m --category b");
    let shown = sandbox.ok("show m").out;
    for level in ["a=(1)", "a=3-", "b=$5", "b=€5"] {
        assert!(shown.contains(level), "{shown}");
    }
}

#[test]
fn arff_is_read_dense_and_sparse() {
    let header = "% 1, 2\n@relation r\n@attribute a real\n@ATTRIBUTE 'b' NUMERIC % note\n\
                  @attribute y numeric\n\n@data\n";
    let dense = format!("{header}{}% end\n", CLEAN.split_once('\n').unwrap().1);
    let sparse = "{0 0.05, 1 1200, 2 -12.5}\n{0 0.5,1 3.5,2 2}\n{0 -0.25, 2 1}\n0.75,-40,0.5\n";
    assert_eq!(results(dense, &[], &[]), clean());
    assert_eq!(results(format!("{header}{sparse}"), &[], &[]), clean());
    for (row, words) in [("1,2", "has 2 values"), ("{3 1}", "index `3`"), ("1,2,3,{2}", "weight")] {
        assert_refused(format!("{header}{row}\n"), &[], &["line 8", words]);
    }
}

#[test]
fn arffs_nominal_attributes_are_categories() {
    let sandbox = Sandbox::new();
    let header = "@relation r\n@attribute a {7,8,9}\n@attribute y{1,2,3}\n@data\n";
    sandbox.write("data", format!("{header}{}", "{}\n8,2\n9,3\n".repeat(9)));
    assert_eq!(sandbox.ok("train data --model m --json").json()["loss"], "softmax");
    assert!(sandbox.ok("show m").out.contains("a=7"));
    sandbox.ok("train data --from m --model m");
    sandbox.ok("train data --model m --numeric a --loss squared");
    assert!(!sandbox.ok("show m").out.contains("a=7"));
}

#[test]
fn encodings_go_by_their_other_names() {
    let text = prefixed("名前,", |row| format!("{row},"));
    let japanese = encoding_rs::SHIFT_JIS.encode(&text).0.into_owned();
    let latin = [b"\xe9", &text.as_bytes()["名前".len()..]].concat();
    for (bytes, encoding, name) in [
        (japanese, "cp932", "名前"),
        (latin, "latin-1", "é"),
        (format!("\u{feff}{text}").into(), "utf-8-sig", "名前"),
    ] {
        assert_eq!(results(bytes, &[("encoding", encoding), ("ignore", name)], &[]), clean());
    }
}

#[test]
fn a_name_may_be_the_next_line_character() {
    assert_eq!(results(CLEAN.replace('b', "\u{85}"), &[], &[]), clean());
    assert_eq!(results(CLEAN.replace('a', "\u{85}"), &[], &[]), clean());
}

#[test]
fn commas_part_columns_unless_they_are_in_a_name() {
    let two = prefixed("p,q,", |row| format!("{row},{},", row % 2));
    assert_eq!(results(&two, &[("ignore", "p,q")], &[]), clean());
    let one = prefixed("\"a,b\",", |row| format!("{row},"));
    assert_eq!(results(one, &[("ignore", "a,b")], &[]), clean());
    let sandbox = Sandbox::new();
    sandbox.write("data", two);
    sandbox.attempt("train data --model m --category p,q").expect(0, &["categories: `p`, `q`"]);
}

#[test]
fn one_error_names_all_the_columns_that_cannot_be_used() {
    let text = format!("{CLEAN}oops,1,1\n1,eh,1\n");
    assert_refused(CLEAN, &[("ignore", "p,a,q")], &["`p`, `q`"]);
    let sandbox = Sandbox::new();
    sandbox.write("data", &text);
    for learner in LEARNERS {
        let words = ["line 6", "2 columns cannot be used: `a`, `b`", "--ignore \"a,b\""];
        sandbox.refused(&format!("train data --model m --learner {learner}"), &words);
    }
    sandbox.write(
        "e.toml",
        PROBLEM.replace("gaussian\"\ndimension = 4", "file\"\npath = \"data\"")
            + &algorithms(&["ogd"]),
    );
    sandbox.refused("run e.toml", &["stream.ignore = [\"a\", \"b\"]"]);
    sandbox.write("clean", CLEAN);
    sandbox.write("other", "p,q\n1,2\n");
    for learner in LEARNERS {
        sandbox.ok(&format!("train clean --model m --learner {learner}"));
        sandbox.refused("predict other --model m", &["no column is named `a`, `b`"]);
    }
}

#[test]
fn a_missing_value_can_repeat_the_one_above() {
    let previous = [("missing", "previous")];
    let repeated = results(CLEAN.replace("3.5", "1200"), &[], &[]);
    assert_eq!(results(CLEAN.replace("3.5", ""), &previous, &["filled 1"]), repeated);
    assert_refused(CLEAN.replace("1200", ""), &previous, &["line 2", "no row above"]);
}
