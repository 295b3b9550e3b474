use super::*;

fn column(arguments: &str, cells: &str) -> Result<Loaded, LoadError> {
    with_table(
        format!("var v\nsoft for r in \"t\" separator \";\": days(r.when{arguments}) <= v"),
        format!("when\n{cells}\n"),
    )
}

fn days(loaded: Result<Loaded, LoadError>) -> Vec<f64> {
    left_sides(good(loaded).model(), &[0.0]).into_iter().map(Interval::mid).collect()
}

#[test]
fn each_day_is_one_after_the_day_before() {
    let (mut cells, mut epoch) = (Vec::new(), 0);
    for year in 1899..=2001 {
        let february = if year % 4 == 0 && year != 1900 { 29 } else { 28 };
        for (month, length) in (1..).zip([31, february, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) {
            epoch = if (year, month) == (1970, 1) { cells.len() } else { epoch };
            cells.extend((1..=length).map(|day| format!("{year}-{month:02}-{day:02}")));
        }
    }
    let kept = || (0..cells.len()).filter(|place| place % 13 == 0);
    let text: Vec<&str> = kept().map(|place| cells[place].as_str()).collect();
    assert_eq!(
        days(column("", &text.join("\n"))),
        kept().map(|place| place as f64 - epoch as f64).collect::<Vec<_>>()
    );
}

#[test]
fn a_time_is_exact_in_each_of_its_forms() {
    for (forms, expected) in [
        (
            "2024-02-29|2024/2/29|20240229|29.02.2024|2/29/2024|29 Feb 2024|Thursday, February 29th, 2024|29FEB2024|2024年2月29日",
            "19782",
        ),
        ("2024-03|Mar 2024|2024-02-29 24:00", "19783"),
        (
            "2024-02-29 20:10|2024-02-29T20:10:00.000Z|2/29/2024 8:10 PM|20240229T201000Z|2024-03-01T01:40+05:30|Thu, 29 Feb 2024 15:10:00 -0500",
            "19782 + 1210 / 1440",
        ),
        ("1969-12-31 23:59:59.9|-0:00:00,1|-1 days +23:59:59.900000|-PT0.1S", "-1 / 864000"),
        ("36:00:00|1 day, 12:00:00|P1DT12H|PT2160M", "1.5"),
        ("00:30|12:30 am", "1 / 48"),
    ] {
        for form in forms.split('|') {
            let model = format!(
                "var v\nsoft for r in \"t\" separator \";\" where days(r.a) == {expected}: days(\"{form}\") == {expected}"
            );
            assert_eq!(
                verdicts(good(with_table(model, format!("a\n{form}\n"))).model(), &[0.0]),
                "y",
                "{form}"
            );
        }
    }
}

#[test]
fn the_column_or_the_model_decides_the_order() {
    assert_eq!(days(column("", "01/02/1970\n13/01/1970")), [31.0, 12.0]);
    assert_eq!(days(column("", "01/02/1970\n01/13/1970")), [1.0, 12.0]);
    assert_eq!(days(column(", \"dmy\"", "01/02/1970")), [31.0]);
    assert_eq!(days(column(", \"mdy\"", "01/02/1970")), [1.0]);
    warned(&good(column("", "1970-01-01\nNaT\nNA")), "skipped 2 rows");
}

#[test]
fn a_doubtful_date_is_refused_at_its_cell() {
    for (cells, parts) in [
        ("01/01/2024\n01/02/2024", "t:3:1 | the day or the month | \"dmy\""),
        ("13/01/2024\n01/13/2024", "t:3:1 | other order"),
        ("1/13/24", "century"),
        ("2023-02-29", "calendar"),
        ("1900-02-29", "calendar"),
        ("2024-13-01", "calendar"),
        ("25:30", "minutes and seconds"),
        ("12:30.5", "minutes and seconds"),
        ("2024-01-01 08:00\n2024-01-01 08:00Z", "t:3:1 | time zone | line 2"),
        ("2024-01-01\n08:00", "without a date"),
    ] {
        refused(column("", cells), parts);
    }
    for cell in
        ["2024.5", "45000", "soon", "2024-01-01 25:00", "8:60", "P1M", "2024-01-01 08:00 EST", "13:00 pm"]
    {
        refused(column("", cell), "t:2:1 | is not a date");
    }
    refused(column(") + r.when + (0", "2024-01-01"), "two ways");
    refused(ncsp("var v\nconst a = days(\"01/02/2024\")"), "m.ncsp:2:16 | ambiguous");
    refused(with_table("var v\nsoft for r in \"t\": r.a <= v", "a\n2024-01-01"), "`days(r.column)`");
}
