use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::*;

/// A workbook of named sheets. In a row, `|` parts the cells, `=` starts a stored number, `@` a date and `~` a
/// duration; `fA1*2>6` is a formula with its saved result. A row `+A2:A4` merges cells.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    styled_workbook(sheets, r#"<xf numFmtId="0"/><xf numFmtId="14"/><xf numFmtId="46"/>"#, "")
}

fn styled_workbook(sheets: &[(&str, &str)], formats: &str, settings: &str) -> Vec<u8> {
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    let mut add = |name: &str, content: &str| {
        archive.start_file(name, SimpleFileOptions::default()).unwrap();
        archive.write_all(content.as_bytes()).unwrap();
    };
    let kinds = "http://schemas.openxmlformats.org/officeDocument/2006/relationships";
    let (mut listed, mut related) = (String::new(), String::new());
    for (id, (name, rows)) in (1..).zip(sheets) {
        listed += &format!(r#"<sheet name="{name}" sheetId="{id}" r:id="r{id}"/>"#);
        related +=
            &format!(r#"<Relationship Id="r{id}" Type="{kinds}/worksheet" Target="worksheets/s{id}.xml"/>"#);
        let mut data = String::new();
        let merged = rows.lines().filter_map(|row| row.strip_prefix('+'));
        let merged: String = merged.map(|range| format!(r#"<mergeCell ref="{range}"/>"#)).collect();
        for (row, cells) in (1..).zip(rows.lines().filter(|row| !row.starts_with('+'))) {
            data += &format!(r#"<row r="{row}">"#);
            for (column, cell) in ('A'..).zip(cells.split('|')).filter(|(_, cell)| !cell.is_empty()) {
                data += &match cell.split_at(1) {
                    ("=", number) => format!(r#"<c r="{column}{row}"><v>{number}</v></c>"#),
                    ("@", days) => format!(r#"<c r="{column}{row}" s="1"><v>{days}</v></c>"#),
                    ("~", days) => format!(r#"<c r="{column}{row}" s="2"><v>{days}</v></c>"#),
                    ("f", rest) => {
                        format!(r#"<c r="{column}{row}"><f>{}</v></c>"#, rest.replace('>', "</f><v>"))
                    }
                    _ => format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{cell}</t></is></c>"#),
                };
            }
            data += "</row>";
        }
        add(
            &format!("xl/worksheets/s{id}.xml"),
            &format!("<worksheet><sheetData>{data}</sheetData><mergeCells>{merged}</mergeCells></worksheet>"),
        );
    }
    let main = format!(r#"<Relationship Id="r" Type="{kinds}/officeDocument" Target="xl/workbook.xml"/>"#);
    add("_rels/.rels", &format!("<Relationships>{main}</Relationships>"));
    add(
        "xl/workbook.xml",
        &format!(r#"<workbook xmlns:r="{kinds}"><sheets>{listed}</sheets>{settings}</workbook>"#),
    );
    add("xl/_rels/workbook.xml.rels", &format!("<Relationships>{related}</Relationships>"));
    add("xl/styles.xml", &format!("<styleSheet><cellXfs>{formats}</cellXfs></styleSheet>"));
    archive.finish().unwrap().into_inner()
}

fn read(options: &str, bytes: Vec<u8>) -> Result<Loaded, LoadError> {
    with_table(format!("var v\nsoft s for r in \"t\" {options} label r.id: r.a <= v"), bytes)
}

#[test]
fn a_stored_number_is_its_shortest_decimal() {
    let rows = "Title\n\n|ID|a\n|=7|=0.10000000000000001\n|@45292|=1.25||note\n|x|2,5\n|y\n|z|=1E-300";
    let loaded = good(read("", workbook(&[("Notes", "nothing here"), ("Data", rows)])));
    assert_eq!(left_sides(loaded.model(), &[0.0]), decimals(&["0.1", "1.25", "2.5", "1e-300"]));
    assert_eq!(loaded.model().soft_names(), ["s[7]", "s[2024-01-01]", "s[x]", "s[z]"]);
    warned(&loaded, "line 7");
}

#[track_caller]
fn assert_sheet(rows: &str, labels: &[&str], numbers: &[&str]) -> Loaded {
    let loaded = good(read("", workbook(&[("S", rows)])));
    assert_eq!(
        loaded.model().soft_names(),
        labels.iter().map(|label| format!("s[{label}]")).collect::<Vec<_>>()
    );
    assert_eq!(left_sides(loaded.model(), &[0.0]), decimals(numbers));
    loaded
}

#[test]
fn a_merged_range_has_its_value_in_every_row() {
    let loaded =
        assert_sheet("id|a\nA|=1\n|=2\nB|=3\n+A2:A3", &["A, row 1", "A, row 2", "B"], &["1", "2", "3"]);
    warned(&loaded, "merged cells in column `id` were read as the same value in each row and column: line 3");
    let loaded = assert_sheet(
        "id|a\nA|=1.250\nB\nC|=9\nD|=4\n+B2:B4",
        &["A", "B", "C", "D"],
        &["1.25", "1.25", "1.25", "4"],
    );
    warned(&loaded, "lines 3, 4");
    warned(&assert_sheet("id|b|a\nA|=7\nB|lost\n+B2:C2\n+B3:C3", &["A"], &["7"]), "skipped 1 row");
    // Tall rows, a title and a wide header make no rows and no columns.
    let rows = "Title\nid|a\nA|=1\n\nB|=2\n+A1:C1\n+B2:C2\n+A3:A4\n+B3:B4";
    assert_sheet(rows, &["A", "B"], &["1", "2"]);
    assert_sheet("id|place\n|a|b\nA|=1|=2\n+A1:A2\n+B1:C1", &["A"], &["1"]);
}

#[test]
fn a_formula_counts_only_if_it_was_calculated() {
    let stale = |rows| read("", styled_workbook(&[("S", rows)], "<xf/>", r#"<calcPr fullCalcOnLoad="1"/>"#));
    refused(stale("id|a\nx|=1\ny|fB2*2>0"), "formula was never calculated | cell B3");
    refused(read("", workbook(&[("S", "id|a\nx|=1\n|fB2*2>")])), "formula was never calculated | cell B3");
    warned(&good(stale("id|a\nx|f1+1>2\ny|f1-1>0")), "may not be calculated");
    warned(&assert_sheet("id|a\nx|f1+1>0\ny|f2+2>0", &["x", "y"], &["0", "0"]), "may not be calculated");
    assert_eq!(assert_sheet("id|a|b\nx|f1+1>2|f1>\ny|f1-1>0", &["x", "y"], &["2", "0"]).warnings(), []);
    let loaded = good(stale("id|a\nx|=1\ny|=2\nz|=4\nMean|fAVERAGE(B2:B4)>0"));
    assert_eq!(left_sides(loaded.model(), &[0.0]), decimals(&["1", "2", "4"]));
    warned(&loaded, "t:5: the last row (`Mean`)");
}

#[test]
fn a_formula_over_the_column_above_is_a_statistic_under_any_name() {
    warned(
        &assert_sheet("id|a\nx|=1\ny|=3\n\n|fAVERAGE(B$2:B3)>2", &["x", "y"], &["1", "3"]),
        "left out: line 5",
    );
    let rows = "id|a\nx|=1\ny|=3\nz|fMAX(B2:B3)>3";
    warned(&assert_sheet(rows, &["x", "y", "z"], &["1", "3", "3"]), "may be statistics");
    let rows = "id|a\nx|=1\ny|fSUM(C2:C3)+SUM(Other!B1:B2)>3";
    assert_eq!(assert_sheet(rows, &["x", "y"], &["1", "3"]).warnings(), []);
}

#[test]
fn durations_and_milliseconds_are_spelled_in_full() {
    for (cell, label) in [
        ("~1.5", "36:00:00"),
        ("~-0.0625", "-01:30:00"),
        ("~0.0000144675925926", "00:00:01.250"),
        ("@45292.500002893517", "2024-01-01 12:00:00.250"),
        ("@45292.999999999", "2024-01-02"),
        ("@0.75", "18:00:00"),
    ] {
        assert_sheet(&format!("id|a\n{cell}|=1"), &[label], &["1"]);
    }
}

#[test]
fn a_sheet_needs_no_header_and_its_dates_are_an_axis() {
    let model = "var v\nsoft for r in \"t\": days(r[1]) + r[2] <= v";
    for rows in ["@25570.25|=100\n@25571|=200|note", "Title\nwhen|a|b\n@25570.25|=100\n@25571|=200|note"] {
        let loaded = good(with_table(model, workbook(&[("Sheet", rows)])));
        assert_near(&left_sides(loaded.model(), &[0.0]), &[101.25, 202.0], rows);
        assert_eq!(loaded.warnings(), []);
    }
}

#[test]
fn the_model_can_choose_the_sheet() {
    let book = || workbook(&[("May", "id|a\nx|=1"), ("June", "id|a\nx|=2")]);
    warned(&good(read("", book())), "`May`, `June`");
    assert_eq!(left_sides(good(read("sheet \"june\"", book())).model(), &[0.0]), decimals(&["2"]));
    refused(read("sheet \"July\"", book()), "`July` | `May`, `June`");
}

#[test]
fn faults_in_a_workbook_name_their_cell() {
    refused(read("", workbook(&[("S", "id|a\nx|=1\ny|@45292")])), "t:3: | 2024-01-01 | cell B3 of sheet `S`");
    refused(read("", workbook(&[("S", "id|b\nx|=1")])), "no column `a` | `id`, `b`");
    refused(read("", workbook(&[("S", "id|a")])[..200].to_vec()), "damaged");
    refused(read("", b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1".to_vec()), ".xls | save it as");
}

#[test]
fn a_workbook_that_unpacks_too_large_is_refused() {
    let mut bytes = workbook(&[("S", "id|a\nx|=1")]);
    let directory = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    bytes[directory + 24..directory + 28].copy_from_slice(&3_000_000_000_u32.to_le_bytes());
    refused(read("", bytes), "unpacked workbook | 400 MiB");
    refused(read("", styled_workbook(&[("S", "id|a")], &"<xf/>".repeat(140_001), "")), "cell formats");
}
