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

#[test]
fn folders_keep_their_own_names() {
    let desk = Desk::new();
    desk.run("sweep --problems 1 --instances 1 --dims 2 --out run.a", 0);
    for (name, bytes) in files(&desk.path("run.a")) {
        desk.write(desk.path("run.b").join(name), bytes);
    }
    let rows = desk.read("run.a/solutions/pid01_pin01_dim02.csv");
    let names = ["sigma0.1", "sigma0.5", "sigma0-5", "run.a", "run.b"];
    for name in &names[..3] {
        desk.write(format!("{name}/pid01_pin01_dim02.csv"), &rows);
    }
    desk.run(&format!("report {} --out r.html", names.join(" ")), 0);
    let scores = desk.read("r-files/scores.csv");
    assert!(names.iter().all(|name| scores.contains(&format!("\n{name},"))), "{scores}");
}
