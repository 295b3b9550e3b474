use rand::{RngExt, SeedableRng};
use rand_chacha::ChaCha8Rng;

use super::*;

const CLEAN: &str = "name,x,top speed\nNord,0,1500.5\nCafé Süd,-1200.25,77.6\nMast,1400,0.125\n";

fn read(options: &str, table: impl AsRef<[u8]>) -> Result<Loaded, LoadError> {
    let statement = |column| format!("soft s for r in \"t\" {options} label r.name: r{column} <= v\n");
    with_table(
        format!("var v\n{}{}", statement(".x"), statement("[\"top speed\"]").replace(" s ", " z ")),
        table,
    )
}

#[track_caller]
fn assert_clean(options: &str, table: impl AsRef<[u8]>) -> Loaded {
    let (loaded, shown) = (good(read(options, &table)), String::from_utf8_lossy(table.as_ref()).into_owned());
    assert_eq!(loaded.model().soft_names()[..3], ["s[Nord]", "s[Café Süd]", "s[Mast]"], "{shown}");
    assert_eq!(
        left_sides(loaded.model(), &[0.0]),
        decimals(&["0", "-1200.25", "1400", "1500.5", "77.6", "0.125"]),
        "{shown}"
    );
    loaded
}

fn column(options: &str, table: &str) -> Result<Loaded, LoadError> {
    with_table(format!("var v\nsoft for r in \"t\" {options}: r.a <= v"), table)
}

#[test]
fn encodings_and_line_ends_make_no_difference() {
    let tabs = format!("\u{feff}{}", CLEAN.replace(',', "\t").replace('\n', "\r\n"));
    for bytes in [
        tabs.clone().into(),
        utf16(&tabs, u16::to_le_bytes),
        utf16(&tabs, u16::to_be_bytes),
        utf16(CLEAN, u16::to_le_bytes),
        CLEAN.chars().map(|c| c as u8).collect(),
        CLEAN.replace('é', "e\u{301}").into(),
        CLEAN.replace('\n', "\r").into(),
        CLEAN.replace('\n', "\r\r\n").into(),
        CLEAN.trim_end().into(),
        format!("{CLEAN}\u{1a}").into(),
    ] {
        assert_eq!(assert_clean("", bytes).warnings(), []);
    }
    let mixed: Vec<u8> =
        CLEAN.replace('ü', "~").bytes().map(|byte| if byte == b'~' { 0xfc } else { byte }).collect();
    warned(&assert_clean("", mixed), "Windows-1252");
}

#[test]
fn layouts_make_no_difference() {
    for table in [
        CLEAN.replace(',', ";").replace('.', ","),
        CLEAN.replace(',', " , "),
        CLEAN.replace('\n', ",,\n,,,,\n \n"),
        format!("sep=:\n{}", CLEAN.replace(',', ":")),
        format!("\"sep=,\"\n{CLEAN}"),
        format!("Survey of x; name and top speed\nx,5\nname,,\n\n{CLEAN}"),
        format!("x\n{CLEAN}"),
        format!("# a \"quote,\"here\n# name, x, top speed\n{}# end\n", CLEAN.replace("Mast", "// aside\nMast")),
        format!("# {CLEAN}"),
        format!("```csv\n{CLEAN}```\n"),
        CLEAN.replace("name,x,top speed", " NAME ,X,Top\u{a0} Speed"),
        CLEAN.replace("top speed", "\"top\nspeed\""),
        CLEAN.replace("top speed", "top_speed").replace('-', "−").replace("77.6", "+7.76E1").replace("0.125", "1.25D-01"),
        "\"name\", \"x\", \"top speed\"\nNord, \"0\", \"1,500.5\"\n\"Café Süd\" , \"-1,200.25\", 77.6\nMast, \"1,400\", .125".into(),
        "name;x;top speed\nNord;0;1.500,5\nCafé Süd;-1\u{202f}200,25;77,6\nMast;1'400;0,125\n".into(),
        "| name | x | top speed |\n|---|--:|---|\n| Nord | 0 | 1500.5 |\n| Café Süd | -1200.25 | 77.6 |\n| Mast | 1400 | 0.125 |\n".into(),
        "name      x         top speed\n--------  --------  ---------\nNord             0  1500.5\nCafé Süd  -1200.25  77.6\n  Mast 1400 0.125\n".into(),
        "# name x \"top speed\"\nNord 0 1500.5\n\"Café Süd\" -1200.25\t77.6\nMast 1400 0.125\n".into(),
    ] {
        assert_eq!(assert_clean("", &table).warnings(), [], "{table}");
    }
}

#[test]
fn an_empty_cell_in_aligned_columns_is_found_by_its_place() {
    let loaded = good(column("", "name      a    b\nSite 5         7\nSite 6    2    8\nSite 7    3\n"));
    assert_eq!(left_sides(loaded.model(), &[0.0]), decimals(&["2", "3"]));
    warned(&loaded, "line 2");
    refused(column("", "id a b\n1 2 3\n1 3\n"), "t:3: | fewer cells");
}

#[test]
fn tabs_may_part_cells_or_align_them() {
    let aligned = good(column("", "name\t\ta\tb\nSchuppen\t1\t2\nMast\t\t3\t4\n"));
    assert_eq!(left_sides(aligned.model(), &[0.0]), decimals(&["1", "3"]));
    let parted = good(column("", "name\ta\tb\nSite 5\t\t2\nMast\t3\t4\n"));
    assert_eq!(left_sides(parted.model(), &[0.0]), decimals(&["3"]));
    warned(
        &good(column("", "a,b\n1,2\n3")),
        "fewer cells than the header were taken to lack their last ones: line 3",
    );
}

#[test]
fn the_whole_column_decides_the_decimal_mark() {
    for (cells, expected) in [
        ("1,250\n2,5", ["1.25", "2.5"]),
        ("1,250\n2.5", ["1250", "2.5"]),
        ("1,250\n0,125", ["1.25", "0.125"]),
        ("1,250\n1234,567", ["1.25", "1234.567"]),
        ("1,250\n1,000,000", ["1250", "1000000"]),
        ("1,250\n12,34,567", ["1250", "1234567"]),
        ("1.250\n2,5", ["1250", "2.5"]),
        ("1.250\n1.000.000", ["1250", "1000000"]),
        ("1.250\n3", ["1.25", "3"]),
        ("1,5e3\n1 250", ["1500", "1250"]),
    ] {
        let loaded = good(column("", &format!("a\n{cells}")));
        assert_eq!(
            (left_sides(loaded.model(), &[0.0]), loaded.warnings()),
            (decimals(&expected), &[][..]),
            "{cells}"
        );
    }
    refused(column("", "a\n1,250\n3"), "t:2:1 | `1,250` | ambiguous | decimal \",\"");
    refused(column("", "a\n1,250\n1.250"), "t:3:1 | mixes | line 2");
    refused(column("", "a\n1,5\n2.5"), "t:3:1 | mixes");
    refused(column("decimal \",\"", "a\n1,5\n2.5"), "t:3:1 | decimal mark");
    for (mark, expected) in [(",", ["1.25", "1250"]), (".", ["1250", "1.25"])] {
        let loaded = good(column(&format!("decimal \"{mark}\""), "a\n1,250\n1.250"));
        assert_eq!(left_sides(loaded.model(), &[0.0]), decimals(&expected));
    }
}

#[test]
fn other_columns_settle_a_doubt_with_a_warning() {
    let loaded = good(with_table("var v\nsoft for r in \"t\": r.a <= r.b * v", "a;b\n1.400;2,5\n900;1\n"));
    assert_eq!(left_sides(loaded.model(), &[0.0]), decimals(&["1400", "900"]));
    warned(&loaded, "was read as 1400");
    warned(&good(column("", "a;b\n1.400;2\n")), "was read as 1.400");
}

#[test]
fn a_random_column_is_read_rightly_or_with_a_message() {
    let (mut rng, mut silent) = (ChaCha8Rng::seed_from_u64(3), 0);
    for _ in 0..200 {
        let (decimal, group) =
            [(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u{a0}")][rng.random_range(0..5)];
        let (mut table, mut truth) = (String::from("id;a\n"), Vec::new());
        for row in 0..rng.random_range(1..5) {
            let (high, low) = (rng.random_range(0..2) * rng.random_range(0..999), rng.random_range(0..1000));
            let fraction = &"4375"[..rng.random_range(0..5)];
            let whole = if high == 0 { low.to_string() } else { format!("{high}{group}{low:03}") };
            table += &format!("{row};{whole}{}{fraction}\n", if fraction.is_empty() { "" } else { decimal });
            truth.push(Interval::from_decimal(&format!("{high}{low:03}.{fraction}0")).unwrap());
        }
        match column("", &table) {
            Ok(loaded) if loaded.warnings().is_empty() => {
                assert_eq!(left_sides(loaded.model(), &[0.0]), truth, "{table}");
                silent += 1;
            }
            Ok(loaded) => warned(&loaded, "ambiguous"),
            error => refused(error, "state the decimal mark"),
        }
        assert_eq!(
            left_sides(good(column(&format!("decimal \"{decimal}\""), &table)).model(), &[0.0]),
            truth
        );
    }
    assert!(silent > 150, "{silent}");
}

#[test]
fn the_model_can_state_the_layout() {
    assert_clean("separator \"~\"", CLEAN.replace(',', "~"));
    assert_clean("header 4", format!("name,x,top speed\nold,1,2\n\n{CLEAN}"));
    assert_clean("header 401", "note\n".repeat(400) + CLEAN);
    refused(read("header 9", CLEAN), "line 9");
    refused(read("sheet \"A\"", CLEAN), "no sheets");
    refused(read("separator \"ab\"", CLEAN), "one sign");
}

#[test]
fn doubtful_rows_are_never_dropped_or_kept_in_silence() {
    warned(&assert_clean("", format!("{CLEAN}Total,199.75,1578.225\n")), "left out");
    warned(&assert_clean("", format!("{CLEAN}# Old,1,2\n")), "left out as comments");
    for (row, warning) in [("Total,1,2\n", "read as data"), ("#7,1,2\n", "read as data")] {
        let loaded = good(read("", format!("{CLEAN}{row}")));
        assert_eq!(loaded.model().soft_count(), 8);
        warned(&loaded, warning);
    }
    warned(&good(column("", "a,b\n#N/A,1\n2,1\n")), "skipped 1 row");
}

#[test]
fn faults_in_a_table_have_their_line_and_column() {
    for (table, parts) in [
        ("b,a\n\"x\ny\",1\r\n2, tall\n", "t:4:4 | `tall` | `a`"),
        ("b,a\n1,(300)\n", "minus sign"),
        ("b,a\n1,12%\n", "percent"),
        ("b,a\n1,inf\n", "finite"),
        ("b,a\n1,1 2\n", "not a number"),
        ("b,a\n1,2024-01-05\n", "not a number"),
        ("a,b\n#DIV/0!,1\n", "t:2:1 | not a number | formula"),
        ("b,a\ns,m\n1,2\n", "t:2:3 | units"),
        ("b,a\n1,2\na,b\ntall,2\n", "t:4:1 | `tall`"),
        ("b,a\n1,2\n1,2,5\n", "t:3:5 | 3 cells"),
        ("a,b\n1,\"open\n2,x\n3,y\n", "t:2:3 | quote"),
        ("a,b\n1,\"open\n2,\"x\"\n3,y\n", "t:2:3 | quote"),
        ("a,b,a\n1,2,3\n", "more than one column | 1, 3"),
        ("1,2\n3,4\n", "no header"),
        ("", "empty"),
        ("\u{1}\u{2}\u{3}\u{4}\u{5}\u{6}", "not text"),
    ] {
        refused(column("", table), parts);
    }
    assert_eq!(left_sides(good(column("", "A,a\n1,2\n")).model(), &[0.0]), decimals(&["2"]));
}

#[test]
fn row_numbers_need_no_name_as_r_and_pandas_write_them() {
    for table in [
        "\"a\" \"b\"\n\"1\" 1.5 7\n\"2\" -3 8\n",
        "\"a\"\t\"b\"\n\"1\"\t1.5\t7\n\"2\"\t-3\t8\n",
        "b;a\n1;7;1,5\n2;8;-3\n",
        "      a  b\n0   1.5  7\n14 -3.0  8\n",
    ] {
        let loaded = good(column("", table));
        assert_eq!(left_sides(loaded.model(), &[0.0]), decimals(&["1.5", "-3"]), "{table}");
        warned(&loaded, "row number");
    }
    for table in ["a,b\n1,5,7\n2,5,8\n", "a b\n2 5 7\n1 5 8\n", "a b\n1.5 5 7\n2.5 5 8\n"] {
        refused(column("", table), "t:2: | 3 cells");
    }
}

#[test]
fn a_missing_column_is_reported_with_the_real_names() {
    let model = "var v\nsoft for r in \"t\": r.x + r.y <= v";
    refused(with_table(model, "x (mm),y (mm)\n1.5,2\n3,4\n"), "no column `x` | `x (mm)`, `y (mm)`");
}
