//! `allmin report`.

use crate::common::*;

#[test]
fn a_report_compares_sweeps_and_submissions_offline() {
    let desk = Desk::new();
    for method in ["allmin", "paper"] {
        desk.run(&format!("sweep --suite cec2026 --problems 9-16 --instances 2 --dims 2 --method {method} --out {method}"), 0);
    }
    assert_has(&desk.read("paper/report.html"), &["Results on cec2026"]);
    desk.run("pack paper --out '=1+1 <b>&_.zip'", 0);
    desk.run("report allmin paper '=1+1 <b>&_.zip' --out r.html", 0);

    let page = desk.read("r.html");
    assert_has(&page, &["S-CARD-CMSA", "published", "Problem 14, D = 2", "missed", "&lt;b&gt;"]);
    assert!(["<b>", "src=", "href=", "<script", "NaN"].iter().all(|text| !page.contains(text)));
    assert!(
        desk.read("r-files/scores.csv")
            .lines()
            .all(|line| !line.trim_start_matches('"').starts_with('='))
    );
    assert_has(&desk.read("r-files/scores.tex"), &[r"\&\_"]);
    assert_has(
        &desk.read("r-files/convergence-problem9-dim2.svg"),
        &["evaluations", "allmin", "paper"],
    );
    // One method wins all 8 problems, so p is 2/2⁸, which Holm's correction triples.
    assert_has(&desk.read("r-files/tests.md"), &["0.0078", "0.023"]);

    desk.assert_refused("report allmin --instance 1", &["instance 1"]);
}
