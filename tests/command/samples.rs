//! What users stored with a release must open whole in every later one. The samples never change.

use crate::common::*;

const FORMAT_1: &str = "tests/samples/format-1";
const FORMAT_2: &str = "tests/samples/format-2";

#[test]
fn a_checkpoint_gives_all_its_evaluations() {
    let desk = Desk::with(FORMAT_1);
    let before = desk.read("run.ckpt");
    let (stdout, stderr) = desk.run("solve problem.toml", 0);
    assert_has(&stderr, &["resuming after 300 evaluations"]);
    assert_has(&stdout, &["2 global minima", "seed 7"]);
    assert!(
        desk.read("run.ckpt").starts_with(&before)
            && desk.read("run.ckpt").len() < before.len() + 50
    );

    let values =
        before.lines().skip(1).filter_map(|line| line.split([' ', '\t']).nth(1)?.parse().ok());
    assert_eq!(
        desk.json("solve problem.toml")["minima"][0]["value"],
        values.fold(f64::MAX, f64::min)
    );
    assert_eq!(desk.json("solve problem.toml --budget 500")["evaluations"], 500);
}

#[test]
fn a_finished_checkpoint_gives_its_many_minima_and_no_others() {
    let desk = Desk::with(FORMAT_1);
    let wells: Vec<[f64; 3]> =
        (0..27).map(|i| [i / 9, i / 3 % 3, i % 3].map(|digit| f64::from(digit - 1))).collect();
    let json = desk.json("solve wells.toml");
    assert_points(&json["minima"], &wells);
    assert_eq!((count(&json["local_minima"]), &json["evaluations"]), (0, &5_000.into()));
    assert_points(&desk.json("solve wells.toml --budget 6000")["minima"], &wells);
}

#[test]
fn problem_files_of_a_fit_and_of_a_design_run() {
    let desk = Desk::with(FORMAT_2);
    assert_points(&desk.json("fit fit.toml")["minima"], &[[8.0, 2_f64.ln()]]);
    let minima = &desk.json("solve design.toml")["minima"];
    assert_eq!(
        (count(minima), &minima[0]["x"][1], &minima[0]["x"][2]),
        (1, &3.into(), &"oak, dry".into())
    );
}

#[test]
fn a_sweep_folder_is_scored_and_reported() {
    let desk = Desk::with(FORMAT_1);
    let stored: serde_json::Value = serde_json::from_str(&desk.read("sweep/scores.json")).unwrap();
    let json = desk.json("score sweep");
    assert_eq!((&json["runs"], &json["score"]), (&2.into(), &stored["score"]));
    assert_has(&desk.run("sweep sweep/sweep.toml --out sweep", 0).1, &["0 of 2 runs to do"]);
    assert_has(&desk.read("sweep/report.html"), &["Problem 9, D = 2"]);
}

#[test]
fn a_config_file_runs() {
    let desk = Desk::with(FORMAT_1);
    desk.run("sweep config.toml", 0);
    assert_eq!(desk.json("score fresh")["runs"], 2);
}

#[test]
fn a_later_format_is_refused_by_name() {
    let desk = Desk::new();
    desk.write("new.toml", "format = 2\nnovelty = true\n");
    desk.assert_refused("sweep new.toml", &["format 2"]);
    desk.write("new.toml", "format = 3\nnovelty = true\n");
    desk.assert_refused("solve new.toml", &["format 3"]);
}
