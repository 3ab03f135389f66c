//! `allmin score` and `allmin pack`.

use std::io::{Cursor, Write};

use zip::write::SimpleFileOptions;

use crate::common::*;

/// A desk, and the rows of all 20 minima of one problem.
fn solved() -> (Desk, String) {
    let desk = Desk::new();
    desk.run("sweep --problems 1 --instances 1 --dims 2 --out sweep", 0);
    let rows = desk.read("sweep/solutions/pid01_pin01_dim02.csv");
    assert_eq!(rows.lines().count(), 20);
    (desk, rows)
}

fn zipped(entries: &[(&str, &[u8])]) -> Vec<u8> {
    let mut zip = zip::ZipWriter::new(Cursor::new(Vec::new()));
    for (name, bytes) in entries {
        zip.start_file(*name, SimpleFileOptions::default()).unwrap();
        zip.write_all(bytes).unwrap();
    }
    zip.finish().unwrap().into_inner()
}

#[test]
fn only_distinct_true_minima_in_the_box_count() {
    let (desk, rows) = solved();
    let five: String = rows.split_inclusive('\n').take(5).collect();
    desk.write(
        "a/pid01_pin01_dim02.csv",
        format!("{five}{}\n6,0,-97.8\n0,0,-97.8\n", rows.lines().next().unwrap()),
    );
    let json = desk.json("score --suite gecco2024 a");
    assert_eq!((&json["peak_ratio"], &json["precision"]), (&0.25.into(), &0.625.into()));
    assert!((json["f1"].as_f64().unwrap() - 10.0 / 28.0).abs() < 1e-15);
    assert_has(
        &desk.run("score --suite gecco2024 a", 0).0,
        &["959 of 960 runs are missing", "instances 2-15"],
    );
}

#[test]
fn spreadsheets_and_untidy_zips_score_the_same() {
    let (desk, rows) = solved();
    let spreadsheet =
        format!("\u{feff}x1;x2;f\n{};;\n\n", rows.replace(',', ";").replace('.', ","))
            .replace('\n', "\r\n");
    desk.write("a/pid1 pin1 dim2.csv", spreadsheet);
    let clutter =
        [("__MACOSX/b/._pid01_pin_01_dim_02.csv", &b"\0\x05"[..]), ("b/notes.txt", b"hello")];
    desk.write(
        "b.zip",
        zipped(&[clutter[0], clutter[1], ("b/c/pid01_pin_01_dim_02.csv", rows.as_bytes())]),
    );
    desk.run("pack sweep --out packed.zip", 0);
    for path in ["a", "b.zip", "packed.zip"] {
        let json = desk.json(&format!("score --suite gecco2024 {path}"));
        assert_eq!((&json["runs"], &json["score"]), (&1.into(), &1.0.into()));
    }
}

#[test]
fn bad_submissions_are_refused() {
    let (desk, name) = (Desk::new(), "pid01_pin01_dim02.csv");
    desk.write(format!("row/{name}"), "0,0,1\n0,zero,1\n");
    desk.write("twice.zip", zipped(&[(name, b""), ("pid1_pin1_dim2.csv", b"")]));
    desk.write("huge.zip", zipped(&[(name, &vec![b'\n'; 20 << 20])]));
    desk.write(format!("cell/{name}"), "# a comment\n#N/A,0,1\n0,0,1\n");
    desk.assert_refused("score --suite cec2026 cell", &["line 2", "#N/A"]);
    desk.write("text.zip", "hello");
    desk.write("empty/notes.txt", "");
    desk.write("far/pid17_pin01_dim02.csv", "0,0,1\n");
    desk.assert_refused("score --suite cec2026 row", &[name, "line 2", "zero"]);
    desk.assert_refused("score --suite cec2026 twice.zip", &["both"]);
    desk.assert_refused("score --suite cec2026 huge.zip", &["limit"]);
    desk.assert_refused("score --suite cec2026 text.zip", &["zip"]);
    desk.assert_refused("score --suite cec2026 empty", &["no result file"]);
    desk.assert_refused("score --suite cec2026 far", &["pid17"]);
}
