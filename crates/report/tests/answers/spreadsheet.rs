use maxncsp_model::{Constraint, Model};
use maxncsp_report::Report;
use maxncsp_search::Goal;

use crate::{Result, readings, solved};

fn cells(bytes: &[u8], delimiter: u8) -> Vec<Vec<String>> {
    let mut reader = csv::ReaderBuilder::new();
    let reader = reader.has_headers(false).flexible(true).delimiter(delimiter).from_reader(bytes);
    reader.into_records().map(|row| row.unwrap().iter().map(String::from).collect()).collect()
}

#[test]
fn each_box_is_a_row_with_exact_bounds() -> Result {
    let model = readings(&[2.1, 2.7, 8.0]);
    let (solution, mut bytes) = (solved(&model, Goal::Best), Vec::new());
    Report::new(&model, &solution).write_boxes_csv(&mut bytes)?;
    assert!(bytes.starts_with(b"kind,region,score,x_low,x_high,not_in_subset\n"));

    let inner = solution.inner().map(|(sides, _)| (sides[0], ["inner", "1", "2", "reading[3]"]));
    let expected: Vec<_> =
        inner.chain(solution.boundary().map(|sides| (sides[0], ["boundary", "1", "", ""]))).collect();
    let rows = cells(&bytes, b',');
    assert_eq!(rows.len(), expected.len() + 1);
    for (row, (side, texts)) in rows[1..].iter().zip(expected) {
        assert_eq!((row[3].parse()?, row[4].parse()?), (side.lo(), side.hi()));
        assert_eq!([0, 1, 2, 5].map(|column| row[column].as_str()), texts);
    }
    Ok(())
}

#[test]
fn names_stay_text() -> Result {
    let mut model = Model::new();
    let x = model.var("=x", 1.0, 1.0)?;
    for name in ["=1+1", "+1", "-1", " @SUM(A1)", "\t=1", "a;=1", "<b>&,\"é\"\n\u{1b}"] {
        model.add(Constraint::soft(x.ge(3.0)).named(name))?;
    }
    let solution = solved(&model, Goal::Best);
    let (report, mut boxes, mut outcomes) = (Report::new(&model, &solution), Vec::new(), Vec::new());
    report.write_boxes_csv(&mut boxes)?;
    report.write_outcomes_csv(&mut outcomes)?;

    for (bytes, delimiter) in [(&boxes, b','), (&boxes, b';'), (&outcomes, b','), (&outcomes, b';')] {
        assert!(bytes.starts_with("\u{feff}".as_bytes()));
        for cell in cells(bytes, delimiter).concat() {
            assert!(
                !cell.trim().starts_with(['=', '+', '-', '@']) && !cell.contains(char::is_control),
                "{cell}"
            );
        }
    }
    let rows = cells(&outcomes, b',');
    assert_eq!(rows[1], ["'=1+1", "1", "given-up", "2.0"]);
    assert_eq!(rows[7][0], r#"<b>&,"é"\n\u{1b}"#);
    Ok(())
}
