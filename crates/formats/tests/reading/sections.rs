//! Which rows of a file are the table's: further headers, other tables and statistics.

use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

fn read(options: &str, table: &str) -> Result<Loaded, LoadError> {
    with_table(format!("var v\nsoft for r in \"t\" {options}: r.y <= v"), table)
}

/// Checks the numbers that are read and the warnings, one between each ` | `, with each kind of separator.
#[track_caller]
fn assert_read(table: &str, numbers: &[&str], warnings: &str) {
    let aligned = |line: &str| line.split(',').map(|cell| format!("{cell:<12}")).collect::<String>() + "\n";
    let aligned: String = table.lines().map(aligned).collect();
    for table in [table, &table.replace(',', "\t"), &table.replace(',', ";").replace('\n', "\r\n"), &aligned]
    {
        let loaded = good(read("", table));
        assert_eq!(left_sides(loaded.model(), &[0.0]), decimals(numbers), "{table}");
        warnings.split_terminator(" | ").for_each(|part| warned(&loaded, part));
        assert_eq!(
            loaded.warnings().len(),
            warnings.split_terminator(" | ").count(),
            "{table}{:?}",
            loaded.warnings()
        );
    }
}

#[test]
fn a_header_that_appears_again_continues_the_table() {
    for again in ["x,y\n3,7\n4,8\n5,9", "x,y,T\n3,7,0\n4,8,0\n5,9,0", "Y,x\n7,3\n8,4\n9,5", "y\n7\n8\n9"] {
        assert_read(&format!("x,y\n1,5\n{again}\n"), &["5", "7", "8", "9"], "same table: line 3");
    }
    assert_read(
        "x,y\n1,5\n\nRestart\nx,y,T\n2,6,0\n",
        &["5", "6"],
        "same table: line 5 | under them: line 4",
    );
    let long = format!("x,y\n{}y,x\n6,1\n", "1,5\n".repeat(400));
    assert_read(&long, &[&["5"; 400][..], &["6"]].concat(), "same table: line 402");
    let loaded = good(read("", "# x y\n1 5\n# y is in metres\n2 6\n# t x y\n0 3 7\n"));
    assert_eq!(left_sides(loaded.model(), &[0.0]), decimals(&["5", "6", "7"]));
}

#[test]
fn a_further_header_is_noticed_where_only_text_is_read() {
    let loaded =
        good(with_table("var v\nsoft s for r in \"t\" label r.id: v > 0", "id,kind\na,p\nkind,id\nq,b\n"));
    assert_eq!(loaded.model().soft_names(), ["s[a]", "s[b]"]);
    warned(&loaded, "line 3");
}

#[test]
fn of_several_tables_one_is_read_and_the_others_are_named() {
    let file = "gain,y\n2,9\n\nt,x,y\n0,1,5\n1,2,6\n";
    assert_read(file, &["5", "6"], "line N): line 2");
    let stated = good(read("header 1", file));
    assert_eq!(left_sides(stated.model(), &[0.0]), decimals(&["9"]));
    warned(&stated, "lines 5, 6");
    assert_read("t,x\n0,1\n1,2\n2,3\nt,x,y\n3,4,5\n", &["5"], "line N): lines 2 to 4");
}

#[test]
fn statistics_that_stand_apart_are_left_out() {
    let data = "id,y\na,1\nb,3\n";
    assert_read(
        &format!("{data}\nMean,2\nSD,1.4\n"),
        &["1", "3"],
        "(`Mean`, `SD`) were left out: lines 5, 6",
    );
    assert_read(
        &format!("{data}\nResults\nmin,1\nmax,3\nskew,0\n\nSum,4\n"),
        &["1", "3"],
        "lines 5 to 8, 10",
    );
    assert_read(&format!("{data}stat,y\ncount,2\n25%,1.5\nmax,3\n"), &["1", "3"], "left out: lines 5 to 7");
    assert_read(
        &format!("{data}\nSummary\nstat,n,y\nmin,2,1\nmax,2,3\nsd,2,1\n"),
        &["1", "3"],
        "lines 7 to 9 | line 5",
    );
}

#[test]
fn rows_that_may_be_statistics_are_kept_with_a_warning() {
    assert_read("id,y\na,1\nb,3\nMean,2\nsd,1\n", &["1", "3", "2", "1"], "`# `: lines 4, 5");
    assert_read("id,y\na,1\nA Total,1\nb,3\nc,5\n", &["1", "1", "3", "5"], "`# `: line 3");
    assert_read("id,y\nAnn,1\nBob,3\nMax,2\n", &["1", "3", "2"], "`# `: line 4");
    assert_read("id,y\na,1\nb,3\n\nslope,2\n", &["1", "3", "2"], "stand apart");
    assert_read("id,y\na,1\nb,3\n,4\n", &["1", "3", "4"], "stand apart");
}

#[test]
fn data_that_only_resembles_statistics_gets_no_warning() {
    assert_read("id,y\nMax,1\nAnn,2\nBob,3\n", &["1", "2", "3"], "");
    assert_read("side,y\nS,1\nN,2\nS,3\nN,4\n", &["1", "2", "3", "4"], "");
    assert_read("method,y\nmean,1\nmedian,2\n\nmean,3\nmedian,4\n", &["1", "2", "3", "4"], "");
    assert_read("name,y\nx,1\ny,2\n", &["1", "2"], "");
}

#[test]
fn a_quoted_line_break_stays_in_its_cell() {
    let loaded = good(read("", "name\tx\ty\n\"North\ngate\"\t1\t2\nMill\t3\t4\n"));
    assert_eq!((left_sides(loaded.model(), &[0.0]), loaded.warnings()), (decimals(&["2", "4"]), &[][..]));
    warned(&good(read("separator \",\"", "y,site\n1,Mill\n2,\"\n3,\"\n4,Quay\n")), "one cell: lines 3, 4");
}

#[test]
fn a_row_that_is_commented_out_is_named() {
    for table in ["x y\n1 2\n# 3 4\n", "y,x\n2,1\n// 4,3\n", "y;x\n2;1\n% 4;3\n"] {
        warned(&good(read("", table)), "as comments: line 3");
    }
}

#[test]
fn the_account_of_a_table_adds_up() {
    let table = "Title\nx,y\n1,1\n2,NA\n# note\n3,3\n4,4\n5,5\n9,9\n";
    let loaded = good(read("where r.x < 9", table));
    let expected = "t: header on line 2; read 4 rows (lines 3, 6 to 8); \
                    left out 4 (1 by `where`, 1 for an empty or NA cell, 2 outside the data).";
    assert!(loaded.table_accounts()[0].ends_with(expected), "{:?}", loaded.table_accounts());
}

/// Whether a list such as `lines 3, 5 to 9`, at the end of a warning, has the line.
fn names_line(warning: &maxncsp_formats::Warning, line: usize) -> bool {
    let list = warning.message().rsplit(": line").next().unwrap().trim_start_matches('s');
    let has_line = |run: &str| {
        let (first, last) = run.split_once(" to ").unwrap_or((run, run));
        matches!((first.trim().parse(), last.trim().parse()), (Ok(first), Ok(last)) if (first..=last).contains(&line))
    };
    warning.line() == Some(line) || list.split(", ").any(has_line)
}

#[test]
fn in_a_random_file_each_row_is_read_or_named_in_a_warning() {
    let mut rng = ChaCha8Rng::seed_from_u64(4);
    let headers = ["id,y", "y,id", "id,y,t", "t,id,y"];
    for _ in 0..300 {
        let mut header = headers[rng.random_range(0..4)];
        let (mut table, mut rows) = (format!("{header}\n"), Vec::new());
        for line in 2..rng.random_range(3..16) {
            table += &match rng.random_range(if line == 2 { 4 } else { 0 }..10) {
                0 => String::new(),
                1 => "# note".to_owned(),
                2 | 3 => {
                    header = headers[rng.random_range(0..4)];
                    header.to_owned()
                }
                kind => {
                    let name = if kind < 8 { "p" } else { ["Mean", "Total"][kind - 8] };
                    rows.push((line, name));
                    header.replace('t', "0").replace('y', &line.to_string()).replace("id", name)
                }
            };
            table.push('\n');
        }
        let loaded = good(read("", &table));
        let found: Vec<usize> = left_sides(loaded.model(), &[0.0]).iter().map(|y| y.lo() as usize).collect();
        assert!(found.iter().all(|y| rows.iter().any(|(line, _)| line == y)), "{table}");
        for (line, _) in rows {
            let is_named = loaded.warnings().iter().any(|warning| names_line(warning, line));
            assert!(found.contains(&line) || is_named, "line {line} of\n{table}{:?}", loaded.warnings());
        }
    }
}
