use super::*;

fn read(options: &str, table: &str) -> Result<Loaded, LoadError> {
    with_table(format!("var v\nsoft for r in \"t\" {options}: r[1] + 1000 * r[2] <= v"), table)
}

#[track_caller]
fn assert_sums(loaded: Result<Loaded, LoadError>, expected: &[f64], context: &str) -> Loaded {
    let loaded = good(loaded);
    assert_near(&left_sides(loaded.model(), &[0.0]), expected, context);
    loaded
}

const SUMS: [f64; 2] = [2001.5, -4247.0];

#[test]
fn cells_are_read_by_number_with_or_without_a_header() {
    for table in [
        "1.500000000000000000e+00 2.000000000000000000e+00\n3.000000000000000000e+00 -4.250000000000000000e+00\n",
        "1.5,2\n3,-4.25",
        "1,5;2\n3;-4,25\n",
        "1,5 2\n3 -4,25\n",
        "1.5\t2\tnorth gate\n3\t-4.25\tmast\n",
        "  1.5      2  7\n    3  -4.25  8\n",
        "# x y\n1.5 2\n3 -4.25\n",
        "x,y\n1.5,2\n3,-4.25\n",
        "Readings of the probe\n\ntime level\n1.5 2\n3 -4.25\n",
        "Readings of the probe\n1.5,2\n3,-4.25\n",
        &format!("{}1.5 2\n3 -4.25\n", "# note\n".repeat(400)),
    ] {
        assert_eq!(assert_sums(read("", table), &SUMS, table).warnings(), [], "{table}");
    }
    assert!(
        good(read("", "1 2\n3 4")).table_accounts()[0]
            .ends_with("no header; read 2 rows (lines 1, 2); left out 0.")
    );
    let mixed = with_table("var v\nsoft for r in \"t\": r.b + 1000 * r[1] <= v", "a,b\n2,1.5\n-4.25,3\n");
    assert_sums(mixed, &SUMS, "by name and by number");
}

#[test]
fn a_space_in_a_cell_does_not_shift_the_columns() {
    let second = |table| with_table("var v\nsoft for r in \"t\": r[2] <= v", table);
    for table in [
        "Site 5\t100\t1\nSite 6\t200\t2",
        "Site 5,100\nSite 6,200",
        "Site 5  100\nSite 6  200",
        "5 100   1\n6 200   2",
    ] {
        assert_sums(second(table), &[100.0, 200.0], table);
    }
    refused(second("Site 5\t100\nSite 6\ttall\nSite 7\t300"), "t:2:8 | `tall`");
}

#[test]
fn a_doubtful_first_row_is_not_taken_or_left_in_silence() {
    for (table, warning) in [
        ("NA,1\n1.5,2\n3,-4.25\n", "skipped 1 row"),
        ("1.x,1\n1.5,2\n3,-4.25\n", "left out: line 1"),
        ("2\n1.5 2\n3 -4.25\n", "left out: line 1"),
    ] {
        warned(&assert_sums(read("", table), &SUMS, table), warning);
    }
    let numbered = "0,1\n1.5,2\n3,-4.25\n";
    warned(&good(read("", numbered)), "may be a header");
    assert_eq!(assert_sums(read("header 1", numbered), &SUMS, "stated").warnings(), []);
    assert_eq!(
        assert_sums(read("header none", numbered), &[1000.0, SUMS[0], SUMS[1]], "none").warnings(),
        []
    );
    let first =
        |options| with_table(format!("var v\nsoft for r in \"t\" {options}: r[1] <= v"), "1,5\n2,25\n");
    warned(&good(first("")), "may be decimal marks");
    assert_sums(first("decimal \",\""), &[1.5, 2.25], "one column");
}

#[test]
fn faults_without_a_header_have_their_place() {
    refused(read("", "1\n2\n"), "m.ncsp:2: | no column `2` | 1 column");
    refused(read("", "1 2\n3 tall\n5 6"), "t:2:3 | `tall` in column `2`");
    refused(read("", "1,2\n3,4,5\n5,6"), "t:2:5 | 3 cells");
    refused(read("header none", "x,y\n1,2"), "t:1:1 | `x`");
    refused(ncsp("var v\nsoft for r in \"t\": r[0] <= v"), "counted from 1");
    refused(with_table("var v\nsoft for r in \"t\": r.x <= v", "1 2\n3 4"), "no header | `r[1]`");
}

#[test]
fn the_description_above_a_reference_data_set_is_passed_over() {
    let preamble = "NIST/ITL StRD\nDataset Name:  Made up\n\n  Certified Values (lines 9 to 10)\nData:   1 Response (y)\n\
                    Model:   y = b1 * x + e\n\n  b1 =  500  250\n  1.5  2.5\n\n";
    for data in
        ["Data:   y      x\n  1.5E0  2.0E0\n  3.0E0  -4.25E0\n", "Data: y x\n------\n1.5 2\n3 -4.25\n"]
    {
        let table = format!("{preamble}{data}").replace('\n', "\r\n");
        let named = with_table("var v\nsoft for r in \"t\": r.y + 1000 * r.x <= v", &table);
        for loaded in [named, read("", &table)] {
            assert_eq!(assert_sums(loaded, &SUMS, data).warnings(), []);
        }
        refused(read("", &format!("{table}4 x4\n")), "`x4` in column `x`");
    }
    refused(read("", &format!("{preamble}Data: y x\n1 2\n3 x4")), "t:13:3");
}

#[test]
fn the_columns_of_an_xyz_file_are_its_coordinates() {
    let read = |table| with_file("var v\nsoft for r in \"t.xyz\": r.x + 1000 * r.Z <= v", "t.xyz", table);
    for table in [
        "1.5 9 2\n3 9 -4.25\n",
        "1.5,9,2,0,0,1\n3,9,-4.25,0,1,0\n",
        "//Z Y X\n2 9 1.5\n-4.25 9 3\n",
        "2\nwater\nO 1.5 9 2\nH 3 9 -4.25\n",
    ] {
        assert_sums(read(table), &SUMS, table);
    }
    warned(&good(read("1 1.5 9 2\n2 3 9 4\n")), "first three of four");
}
