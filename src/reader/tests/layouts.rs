//! The delimiter, title and header of tables that are mostly or all text.

use super::*;

const WORDS: &str = "red,big,no\nblue,small,yes\nred,small,no\nblue,big,no\nred,big,yes\n\
                     blue,small,yes\n";

fn named() -> String {
    format!("colour,size,bought\n{WORDS}")
}

#[track_caller]
fn assert_read(text: &str, options: &Options, rows: usize, first: &[&str]) {
    let file = read(text, options);
    assert_eq!((file.records.len(), texts(&file.records[0])), (rows, first.to_vec()), "{text}");
}

#[test]
fn a_table_of_words_has_the_same_rows_in_any_layout() {
    for table in [named(), WORDS.into()] {
        for delimiter in [",", ";", "\t", "|", " ", ", "] {
            for title in ["", "Survey\n\n", "Survey,,\n", "# made in 2020\n"] {
                let text = format!("{title}{table}").replace(',', delimiter);
                assert_read(&text, &training(), 6, &["red", "big"]);
            }
        }
    }
    for text in [format!("# {}", named()), format!("a,b,c\n{}", WORDS.replace('\n', ",\n"))] {
        assert_read(&text, &training(), 6, &["red", "big"]);
        assert!(read(&text, &training()).schema().names.is_some());
    }
}

#[test]
fn punctuation_in_cells_is_not_the_delimiter() {
    for (text, first) in [
        ("tags,y\na;1;2;b,no\nc;3;4;d,yes\n", "a;1;2;b"),
        ("tags,y\na|b,no\nc|d,yes\n", "a|b"),
        ("text\ty\nwell, 1, 2, 3\tno\nso, 4, 5\tyes\n", "well, 1, 2, 3"),
        ("last, first;y\nLee, Al;no\nRay, Jo;yes\n", "Lee, Al"),
        ("\"a;b\",\"y\"\n\"c;d\",\"no\"\n\"e;f\",\"yes\"\n", "c;d"),
        ("text,y\n\"a;b\nc;d\ne;f\",no\n\"g;h\ni;j\nk;l\",yes\n", "a;b\nc;d\ne;f"),
        ("Survey, spring\n1,5;2\n2,5;3\n", "1,5"),
    ] {
        let header = text.starts_with("Survey").then_some(false);
        assert_read(text, &Options { header, ..training() }, 2, &[first]);
    }
}

#[test]
fn rows_with_few_values_are_not_a_title() {
    assert_read(&format!("blue,,\n{WORDS}"), &predicting(WORDS), 7, &["blue", ""]);
    let wide = WORDS.replace('\n', ",p,q\n");
    assert_read(&format!("blue,,,,q\n{wide}"), &training(), 7, &["blue", "", "", ""]);
    assert_read("a,b,y\nx,NA,no\nz,1,yes\nx,2,no\n", &training(), 3, &["x", "NA"]);
    assert_read("x,NA,no\nz,1,yes\nx,2,no\n", &training(), 3, &["x", "NA"]);
}

#[test]
fn a_first_row_that_nothing_tells_is_a_header_with_a_note() {
    let file = read("name,town\nAl,Rome\nJo,Oslo\n", &training());
    assert_eq!(file.records.len(), 2);
    assert!(file.notes().contains("header = false"));
    assert!(read(WORDS, &training()).notes().contains("header = true"));
    assert_eq!(read(&named(), &training()).notes(), "");
}

#[test]
fn an_unclear_first_row_is_asked_about() {
    let text = format!("green,big,no\n{WORDS}");
    assert_refused(&text, &training(), "line 1: the row could be column names or data");
    assert_read(&text, &Options { header: Some(false), ..training() }, 7, &["green", "big"]);
    assert_read(&text, &Options { header: Some(true), ..training() }, 6, &["red", "big"]);
    let titled = format!("Survey,spring,by the lab\ncolour,size,bought\n{}", WORDS.repeat(4));
    assert_refused(&titled, &training(), "skip_rows");
    assert_refused(&format!("{}red,big\n", named()), &training(), "line 8, column 3");
}

#[test]
fn a_stray_quote_does_not_join_rows() {
    let text = "text\ty\n\"so it goes\tno\nwell\tyes\na 5\" nail\tno\n";
    assert_refused(text, &training(), "line 2, column 1 (`text`): a quote is never closed");
}

#[test]
fn years_can_be_names() {
    assert_read("land,2019,2020\nPeru,5,7\nMali,6,8\n", &training(), 2, &["Peru", "5"]);
    assert_read("Chad,2019,2020\nPeru,2001,2005\n", &training(), 2, &["Chad", "2019"]);
}

#[test]
fn a_row_or_two_can_be_predicted() {
    for options in [predicting(&named()), predicting(WORDS)] {
        assert_read("green,huge\n", &options, 1, &["green", "huge"]);
        assert_read("green,huge,no\nred,big,no\n", &options, 2, &["green", "huge"]);
        assert_read(",huge,no\n", &options, 1, &["", "huge"]);
        assert_read("green,\nred,big\n", &options, 2, &["green", ""]);
        assert_read("a;b,huge\n", &options, 1, &["a;b", "huge"]);
    }
    let options = predicting(&named());
    assert_read("Survey, spring\nSize,Colour\nbig,red\n", &options, 1, &["red", "big"]);
    assert!(read("colour,size\n", &options).records.is_empty());
    assert_refused("colour,sise\nred,big\n", &options, "no column is named `size`");
    let one_column = predicting("home town,y\nRome,1\n");
    assert_read("home town\nNew York\nSan Jose\nOslo\n", &one_column, 3, &["New York"]);
    assert_read("New York\n", &one_column, 1, &["New York"]);
}

#[test]
fn a_total_is_refused_unless_it_is_a_category() {
    assert_refused("grade,y\nGood,1\nPoor,2\nAverage,3\n", &training(), "line 4");
    assert_read("grade,y\naverage,1\nPoor,2\nAverage,3\n", &training(), 3, &["average"]);
    assert_refused("grade,y\nAverage,1\nPoor,2\nTotal,3\n", &training(), "line 4");
    assert_read("grade\nAverage\n", &predicting("grade,y\nGood,1\n"), 1, &["Average"]);
}

#[test]
fn a_colon_in_a_cell_does_not_make_libsvm() {
    for text in [
        "y,when\n1,2020-01-01 12:30\n0,2020-01-02 12:30\n",
        "1,2020-01-01 12:30\n0,2020-01-02 12:30\n",
        "y,odds\n1,ratio 3:1\n0,ratio 2:1\n",
        "y\tstart\n1\t12:30\n0\t13:30\n",
    ] {
        assert_eq!(read(text, &training()).records[1].cells.len(), 1, "{text}");
    }
    assert!(read("spam\nham 3:1\n", &training()).reader.schema().is_none());
    assert_refused("1,2 3:1\n4 3:1\n", &training(), "out of place");
}
