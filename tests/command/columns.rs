//! Columns as they come: words, dates, ids, gaps and weights.

use crate::shop::{self, Target};
use crate::support::*;

fn predictions(sandbox: &Sandbox, text: &str) -> Vec<f64> {
    sandbox.write("new", text);
    let rows = parse(&sandbox.ok("predict new --model m").out);
    rows.iter().map(|row| row.number("prediction")).collect()
}

#[test]
fn each_kind_of_column_is_used_or_left_out_with_a_note() {
    let sandbox = Sandbox::new();
    sandbox.write("data", shop::table(&shop::lines(3000, Target::Value)));
    let notes = [
        "left out `order_id`, which looks like ids",
        "left out `comment`, which looks like free text",
        "categories: `town`, `member`",
        "a trend, weekday, month and hour): `when`",
        "the mean and an indicator: `price`",
    ];
    let outcome = sandbox.attempt("train data --model m --json").expect(0, &notes).json();
    assert_eq!(outcome["features"], 4);

    let found = predictions(
        &sandbox,
        "when,town,member,price\n\
         2024-02-05 08:00,Oslo,FALSE,40\n\
         2024-02-10 12:00,Riga,True,\n\
         2024-02-05 08:00,Atlantis,false,40\n",
    );
    assert_near(found[0], 2.0, 0.1);
    assert_near(found[1], 6.0 + 1.0 - 1.0 + 3.0 + 1.0, 0.1);
    // A town that training never saw is taken as an average one.
    assert_near(found[2], 2.0 + 3.0, 0.2);
}

#[test]
fn flags_overrule_the_guesses() {
    let sandbox = Sandbox::new();
    let line =
        |row: usize| format!("{row},{},{}\n", row % 3, row + 100 * usize::from(row % 3 == 1));
    sandbox.write("data", "id,code,y\n".to_owned() + &(0..600).map(line).collect::<String>());
    sandbox.ok("train data --model m --numeric id --category CODE");
    let found = predictions(&sandbox, "id,code\n10,1.0\n10,2\n");
    // The prior shrinks the slope a little.
    assert_near(found[0], 110.0, 0.5);
    assert_near(found[1], 10.0, 0.5);
    sandbox.refused("train data --model m --category y", &["`y`, which is not a feature"]);
    sandbox.refused("train data --from m --model m --category id", &["--category differs"]);
    sandbox.refused("train data --model m --category 2 --radius 3", &["`--category` is for"]);
}

#[test]
fn a_stray_word_is_an_error_wherever_it_comes() {
    let sandbox = Sandbox::new();
    for stray in [0, 7, 1500] {
        let cell = |row: usize| if row == stray { "oops".into() } else { (row % 4).to_string() };
        let lines: String = (0..2000).map(|row| format!("{},{row}\n", cell(row))).collect();
        sandbox.write("data", format!("x,y\n{lines}"));
        let place = format!("line {}, column 1 (`x`): `oops` is not a number", stray + 2);
        sandbox.refused("train data --model m", &[&place, "--category"]);
    }
    sandbox.write("data", "x,y\n1,1\n2,3\n3,2\n");
    sandbox.ok("train data --model m");
    sandbox.write("new", "x\n1\noops\n");
    sandbox.refused("predict new --model m", &["line 3", "`oops` is not a number"]);
}

#[test]
fn the_order_of_day_and_month_is_found_or_asked_for() {
    let sandbox = Sandbox::new();
    let line = |row: usize| format!("{:02}/{:02}/2020,{}\n", 1 + row % 12, 1 + row % 5, row % 5);
    let unclear = "d,y\n".to_owned() + &(0..1200).map(line).collect::<String>();
    sandbox.write("data", &unclear);
    sandbox.refused("train data --model m", &["line 7", "`--day-first true`"]);
    sandbox.ok("train data --model m --day-first true");
    assert_near(predictions(&sandbox, "d\n01/04/2020\n")[0], 3.0, 0.1);

    sandbox.write("data", unclear + "25/01/2020,0\n");
    sandbox.attempt("train data --model m").expect(0, &["with the day first"]);
    assert_near(predictions(&sandbox, "d\n01/04/2020\n")[0], 3.0, 0.1);
    sandbox.write("new", "d\n04/25/2020\n");
    sandbox.refused("predict new --model m", &["line 2", "is not a date"]);
}

#[test]
fn the_model_stops_growing_however_many_levels_there_are() {
    let sandbox = Sandbox::new();
    let size = |rows: usize| {
        let lines: String = (0..rows).map(|row| format!("u{},{}\n", row / 2, row % 7)).collect();
        sandbox.write("data", format!("user,y\n{lines}"));
        sandbox.attempt("train data --model m").expect(0, &["too many levels"]);
        std::fs::metadata(sandbox.path("m")).unwrap().len()
    };
    assert!(size(240_000) <= size(120_000) + 100);
}

#[test]
fn weights_count_and_rows_with_no_target_or_no_weight_are_skipped() {
    let sandbox = Sandbox::new();
    sandbox.write("data", "x,w,y\n1,300,10\n1,100,2\n1,0,1000\n1,5,\n2,400,0\n");
    let flags = "--weight w --predictions p --json";
    let notes = ["1 row(s) of weight 0", "1 row(s) with no target"];
    let outcome = sandbox.attempt(&format!("train data --model m {flags}")).expect(0, &notes);
    assert_eq!(outcome.json()["rows"], 3);
    assert_near(predictions(&sandbox, "x\n1\n")[0], 8.0, 0.01);
    let is_blank: Vec<bool> =
        sandbox.table("p").iter().map(|row| row.text("prediction").is_empty()).collect();
    assert_eq!(is_blank, [false, false, true, true, false]);

    sandbox.write("more", "x,w,y\n1,400,0\n");
    sandbox.ok("train more --from m --model m");
    assert_near(predictions(&sandbox, "x\n1\n")[0], 4.0, 0.01);
    sandbox.write("more", "x,w,y\n1,-1,0\n");
    sandbox.refused("train more --model m --weight w", &["line 2", "weight"]);
}

#[test]
fn a_column_that_starts_late_is_read_as_one_that_did_not() {
    let sandbox = Sandbox::new();
    let write = |cell: &dyn Fn(usize) -> String| {
        let line = |row: usize| format!("{},{},{}\n", row % 2, cell(row), row % 5);
        let early: String = (0..1100).map(|row| format!("{},,{}\n", row % 2, row % 5)).collect();
        sandbox
            .write("data", format!("x,late,y\n{early}{}", (0..100).map(line).collect::<String>()));
    };
    write(&|row| format!("{:02}/03/2020", 1 + row % 28));
    sandbox.refused("train data --model m", &["line 1102", "--day-first"]);
    sandbox.attempt("train data --model m --day-first true").expect(0, &["with the day first"]);
    write(&|row| if row == 0 { "pending".into() } else { format!("{row}.5") });
    sandbox.refused("train data --model m", &["began with the word `pending`"]);
    sandbox.refused("train data --model m --numeric late", &["line 1102"]);
}

#[test]
fn thousands_of_levels_are_not_ids() {
    let sandbox = Sandbox::new();
    let shop = |row: u64| row * row % 7919 % 6000 + row % 2 * (row % 1000);
    let line = |row| format!("s{},{}\n", shop(row), shop(row) % 10);
    sandbox.write("data", "shop,y\n".to_owned() + &(0..30_000).map(line).collect::<String>());
    let outcome = sandbox.ok("train data --model m --json").json();
    assert!(outcome["progressive_loss"].as_f64().unwrap() < 2.0, "{outcome}");
}
