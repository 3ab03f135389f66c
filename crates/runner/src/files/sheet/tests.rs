use super::*;

const NAMED: [Column; 2] = [Column::Named("t"), Column::Named("y")];
const PLACED: [Column; 2] = [Column::At(0), Column::At(1)];
const ROWS: [[f64; 2]; 3] = [[1.0, 1.0], [2.0, 5.0], [3.0, 6.0]];

/// The rows, and the notes.
fn read(text: &str, columns: &[Column]) -> Result<(Vec<[f64; 2]>, String)> {
    let mut rows = Vec::new();
    let notes = Sheet::new(text, columns)?.read(columns, |row| {
        rows.push([row.number(0)?, row.number(1)?]);
        Ok(())
    })?;
    Ok((rows, notes.texts().collect()))
}

fn read_points(text: &str) -> Result<(Vec<[f64; 2]>, String)> {
    let mut rows = Vec::new();
    let notes = points::parse(text, 2, 2..=2, Footer::Skipped, |point| {
        rows.push([point.numbers[0], point.numbers[1]]);
        Ok(())
    })?;
    Ok((rows, notes.texts().collect()))
}

/// Each text gives `ROWS`, with a note that has its words, or with none.
#[track_caller]
fn assert_read(read: impl Fn(&str) -> Result<(Vec<[f64; 2]>, String)>, cases: &[(&str, &str)]) {
    let is_right = |(rows, notes): &(Vec<_>, String), words: &str| {
        *rows == ROWS && notes.contains(words) && notes.is_empty() == words.is_empty()
    };
    let results = cases
        .iter()
        .map(|&(text, words)| (text, words, read(text).map_err(|it| format!("{it:#}"))));
    let wrong: Vec<_> = results
        .filter(|(_, words, got)| !got.as_ref().is_ok_and(|it| is_right(it, words)))
        .collect();
    assert!(wrong.is_empty(), "{}", wrong.iter().map(|it| format!("{it:?}\n")).collect::<String>());
}

#[test]
fn text_around_the_rows_is_skipped_and_named() {
    assert_read(
        |text| read(text, &NAMED),
        &[
            ("t,y\n\n1,1\n2,5\n,\n3,6", ""),
            ("Instrument: X2\nGain, 10\n[Data]\nt,y\n1,1\n2,5\n3,6\n[End]\n", "lines 1-3, 8,"),
            ("t\ty\ns\tmV\n1\t1\n2\t5\n3\t6\n", "line 2,"),
            (
                "\"TOA5\",\"7\"\n\"when\",\"t\",\"y\"\n\"TS\",\"1/s\",\"\"\n\"\",\"\",\"Avg\"\n\"9:00\",1,1\n\"9:01\",2,5\n\"9:02\",3,6",
                "lines 1, 3-4,",
            ),
            (
                "CURVE\tTABLE\n\tPt\tt\ty\n\t#\ts\tV\n\t0\t1\t1\n\t1\t2\t5\n\t2\t3\t6\nEOC\tQUANT\t-0.3\n",
                "lines 1, 3, 7,",
            ),
            (
                "Columns,t,y\nRange,0,10\n[Data]\nt,y\n1,1\n2,5\n3,6\n\nGain,10\nPoints,3",
                "lines 1-3, 9-10,",
            ),
            ("Name,\"open\nt,y\n1,1\n2,5\n3,6\nElapsed: 3 s\n2026-12-24", "lines 1, 6-7,"),
            ("| t | y |\n|---|---|\n| 1 | 1 |\n| 2 | 5 |\n| 3 | 6 |", "line 2,"),
            (" t | y\n---+---\n 1 | 1\n 2 | 5\n 3 | 6\n(3 rows)", "lines 2, 6,"),
            ("t y\n1 1\n2 5\n3 6\nEnd of run 7 at 12\n", "line 5,"),
            ("t,y\n1,1\n2,5\n3,6\nMean,4\n", "line 5,"),
            ("id,t,y\na,1,1\nb,2,5\nc,3,6\n\nIntegration time,100,ms\n", "line 6,"),
            ("y against t\n\"t\" \"y\"\n\"1\" 1 1\n\"2\" 2 5\n\"3\" 3 6\n", "line 1,"),
            ("y vs t\n# id t y z\n7 1 1 ok\n8 2 5 ok\n9 3 6 ok\nElapsed time: 1 s", "lines 1, 6,"),
            ("id,t,y\nDay one\na,1,1\nb,2,5\nDay two\nc,3,6\nEnd\n", "lines 2, 5, 7,"),
            ("t,y\n1,1\n2,5\n3,6\n\nu,v,w\n1,2,3\n4,5,6\n7,8,9", "lines 6-9,"),
        ],
    );
}

#[test]
fn a_header_may_be_in_a_comment_and_a_label_may_look_like_one() {
    assert_read(
        |text| read(text, &NAMED),
        &[
            ("# y against t\nt y\n1 1\n2 5\n3 6\n", "line 1,"),
            ("t y z\n# y against t\n1 1 0\n2 5 0\n3 6 0\n", "line 2,"),
            ("#t,y\n1,1\n2,5\n3,6", ""),
            ("# t, y\n1 1\n2 5\n# t, y\n3 6", "line 4,"),
            ("# t y\n1,1\n2,5\n3,6", ""),
            ("#\tt\ty\n1\t1\n2\t5\n3\t6", ""),
            ("#\tt\ty\n7\t1\t1\n8\t2\t5\n9\t3\t6", ""),
            ("% Model: m\n% t (s)   y (m / s)\n1 1\n2 5\n3 6", "line 1,"),
            ("Data:  y  t\n1 1\n5 2\n6 3", ""),
            ("run no  t  y\n7 1 1\n8 2 5\n9 3 6", ""),
            ("sample,t,y\n#1,1,1\n#b,2,5\nthird,3,6\n", "read lines 2-3 "),
            ("sample t y\n#1 1 1\n# lost 9\n#2 2 5\n#3 3 6\n", "skipped line 3,"),
            ("sample,t,y\na,1,1\n# b,9,9\nc,2,5\n#a note, with, commas\nd,3,6", "lines 3, 5,"),
            ("run,t,y\n1,1,1\n#2,9,9\n3,2,5\n4,3,6", "line 3,"),
            ("t,y\n#9,9\n1,1\n2,5 # odd\n3,6", "line 2,"),
        ],
    );
}

#[test]
fn columns_may_lack_a_heading() {
    assert_read(
        |text| read(text, &NAMED),
        &[
            ("t,y,\n1,1,7\n2,5,\n3,6,odd\n", ""),
            ("t,y\n1,1,first\n2,5\n3,6,odd, very\n", ""),
            ("t y\n1 1 first of 3\n2 5\n3 6 # odd\n", ""),
            ("t y note\n1 1 first\n2 5\n3 6 very odd\n", ""),
            ("t;y\n1;1;7\n2;5\n3;6", ""),
            ("t,y\n1.0,1.0,7\n2.0,5.0,8\n3.0,6.0,9", ""),
            ("\"t\" \"y\"\n\"1\" 1 1\n\"2\" 2 5\n\"4\" 3 6\n", ""),
            ("\"t\",\"y\",\"g\"\n\"1\",1,1,\"a\"\n\"2\",2,5,\"b\"\n\"3\",3,6,NA\n", ""),
            ("\"t\" \"y\"\n\"Fiat 128\" 1 1\n\"b\" 2 5\n\"c\" 3 6\n", ""),
            ("t\ty\na\t1\t1\nb\t2\t5\nc\t3\t6\n", ""),
        ],
    );
}

#[test]
fn places_and_points_need_no_header() {
    let cases = [
        ("1 1\n2 5\n3 6", ""),
        ("t;y\n1,0;1\n2;5\n3;6", ""),
        ("1,0 1,0\n2,0 5,0\n3,0 6,0", ""),
        ("Run 12, 2 mm cell\n  1  1\n  2  5\n  3  6\n", "line 1,"),
        ("Run 12, 2 mm cell\nGain: ,10\n1,1\n2,5\n3,6\n", "lines 1-2,"),
        ("NPOINTS\t3\nXYDATA\n1\t1\n2\t5\n3\t6\n\n[Comments]\nSlit\t5\n", "lines 1-2, 7-8,"),
        (">>>Begin<<<\n1\t1\n2\t5\n3\t6\n>>>End<<<", "lines 1, 5,"),
        ("@ title \"x\"\n# 7 7\n1 1 first\n2 5\n3 6\n&", "lines 1-2, 6,"),
        ("t,y\ns,V\n1,1\n2,5\n3,6", "line 1,"),
    ];
    assert_read(|text| read(text, &PLACED), &cases);
    assert_read(read_points, &cases);
    assert_read(|text| read(text, &PLACED), &[("3\n1 1\n2 5\n3 6", "line 1,")]);
    assert_read(
        read_points,
        &[
            ("\"t\" \"y\"\n\"1\" 1 1\n\"2\" 2 5\n\"4\" 3 6\n", ""),
            ("id,t,y\n#1,1,1\n#2,2,5\nc,3,6", "read lines 2-3 "),
            ("1,1\n2 5\n3;6", ""),
        ],
    );
    let scope = "Length,3,,1,1\nInterval,2e-3,,2,5\n,,,3,6,";
    assert_read(|text| read(text, &[Column::At(3), Column::At(4)]), &[(scope, "")]);
}

#[test]
fn a_mark_is_for_thousands_where_the_table_shows_it() {
    for (text, value) in [
        ("t,y\n1,\"1,250\"\n2,\"2,001.00\"", 1250.0),
        ("t;y\n1;1.250\n2;1.000.000", 1250.0),
        ("t y\n1 1\u{a0}250,5\n2 3", 1250.5),
        ("t\ty\n1\t1,250\n0,5\t3", 1.25),
        ("t\ty\tz\n1\t1,250\t0,5", 1.25),
        ("t;y\n1;1,250\n2;2,500", 1.25),
        ("t y\n1 1.250\n2 0", 1.25),
    ] {
        assert_eq!(read(text, &NAMED).unwrap().0[0], [1.0, value], "{text}");
    }
}

#[test]
fn two_readings_are_refused_and_named() {
    for (text, columns, words) in [
        (
            "t\ty\n0\t0\n1\t\"1,000\"",
            NAMED,
            "line 3: `1,000` may be 1, or with a mark for thousands 1000",
        ),
        ("t\ty\n1\t950\n2\t1.250", NAMED, "may be 1.25, or"),
        ("1 1,000\n2 2,000", PLACED, "thousands"),
        ("t y\n1 1 1\n2 2 5\n3 3 6", NAMED, "row's name, as R writes it, or the last"),
        (
            "t,y\n1,2\n2,2,5\n3,6",
            NAMED,
            "line 3: expected 2 cells, but found 3: a number may have a comma",
        ),
        ("t,y,id\n1,2,a\n2,1,000,b", NAMED, "a number may have a comma"),
        ("t\ty\n1\t2\n2\t\t5", NAMED, "doubled"),
        ("t,y\n1,1\nt,y\n2,5", NAMED, "lines 1 and 3 each head a table"),
        ("# t y\n# y t\n1 1", NAMED, "lines 1 and 2 could each be the header"),
        ("t,y\n1,1\nlost,lost\n2,5", NAMED, "line 3: `lost,lost` may be a bad row, or the end"),
        ("1 1\nScan two\n2 5\n3 6\n4 9", PLACED, "line 2: `Scan two` may be"),
        ("id,t,y\na,1,1\nMean,1,1\nSD,0,0", NAMED, "line 3: `Mean` may be"),
        ("t,y\n1,1\noops,2", NAMED, "line 3: t is `oops`"),
        ("t,y\n1s,2V\n2,3", NAMED, "line 2: t is `1s`"),
        ("1,oops\n2,5\n3,6\n4,9", PLACED, "line 1: $2 is `oops`"),
        ("# y against t\n1 1\n2 5", NAMED, "there is no column `t`"),
    ] {
        let result = read(text, &columns).map_err(|error| format!("{error:#}"));
        assert!(result.as_ref().is_err_and(|it| it.contains(words)), "{text}\n{result:?}");
    }
}
