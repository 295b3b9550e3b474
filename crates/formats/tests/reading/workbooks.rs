use std::io::{Cursor, Write};

use zip::ZipWriter;
use zip::write::SimpleFileOptions;

use super::*;

/// A workbook of named sheets. In a row, `|` parts the cells, `=` starts a stored number and `@` a date.
fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    styled_workbook(sheets, r#"<xf numFmtId="0"/><xf numFmtId="14"/>"#)
}

fn styled_workbook(sheets: &[(&str, &str)], formats: &str) -> Vec<u8> {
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
        for (row, cells) in (1..).zip(rows.lines()) {
            data += &format!(r#"<row r="{row}">"#);
            for (column, cell) in ('A'..).zip(cells.split('|')).filter(|(_, cell)| !cell.is_empty()) {
                data += &match cell.split_at(1) {
                    ("=", number) => format!(r#"<c r="{column}{row}"><v>{number}</v></c>"#),
                    ("@", days) => format!(r#"<c r="{column}{row}" s="1"><v>{days}</v></c>"#),
                    _ => format!(r#"<c r="{column}{row}" t="inlineStr"><is><t>{cell}</t></is></c>"#),
                };
            }
            data += "</row>";
        }
        add(
            &format!("xl/worksheets/s{id}.xml"),
            &format!("<worksheet><sheetData>{data}</sheetData></worksheet>"),
        );
    }
    let main = format!(r#"<Relationship Id="r" Type="{kinds}/officeDocument" Target="xl/workbook.xml"/>"#);
    add("_rels/.rels", &format!("<Relationships>{main}</Relationships>"));
    add("xl/workbook.xml", &format!(r#"<workbook xmlns:r="{kinds}"><sheets>{listed}</sheets></workbook>"#));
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
    refused(read("", styled_workbook(&[("S", "id|a")], &"<xf/>".repeat(140_001))), "cell formats");
}
