//! Checkpoints of programs that are killed, break down or change.

use crate::common::*;
use crate::scripts::*;

/// The recorded points that a resume evaluates again.
const CHECKS: usize = 5;

fn kill_at(desk: &Desk, line: &str, calls: usize) {
    let mut child = desk.command(line).spawn().unwrap();
    wait_until(|| lines(desk, "calls") >= calls);
    child.kill().unwrap();
    child.wait().unwrap();
}

#[test]
fn a_killed_run_repeats_only_what_was_in_flight() {
    let unbroken = desk_with(WELLS).json(&solve("--budget 400 --workers 3"));
    for flag in ["", "--asynchronous"] {
        let desk = desk_with(WELLS);
        let line = solve(&format!(
            "--budget 400 --workers 3 --checkpoint run.ckpt --trust-checkpoint {flag}"
        ));
        [20, 110, 230].into_iter().for_each(|calls| kill_at(&desk, &line, calls));
        let json = desk.json(&line);
        assert!(json == unbroken || !flag.is_empty());
        assert_eq!((count(&json["minima"]), &json["evaluations"]), (2, &400.into()));
        assert!(lines(&desk, "calls") <= 400 + 3 * 3);
    }
}

#[test]
fn a_changed_program_is_refused_unless_the_checkpoint_is_trusted() {
    let (desk, line) = (desk_with(WELLS), solve("--budget 100 --checkpoint run.ckpt"));
    assert_eq!(desk.json(&line), desk.json(&line));
    assert_eq!(lines(&desk, "calls"), 100 + CHECKS);
    let before = desk.read("run.ckpt");
    for half in ["-*", "[0-9]*"] {
        desk.write("f.sh", format!("case $1 in {half}) echo 7; exit;; esac; {WELLS}"));
        desk.assert_refused(
            &format!("{line} --out m.csv --workers 2"),
            &["run.ckpt", "7.0", "--trust-checkpoint"],
        );
        assert!(desk.read("run.ckpt") == before && !desk.path("m.csv").exists());
    }
    desk.write("calls", "");
    desk.run(&format!("{line} --trust-checkpoint"), 0);
    assert_eq!(lines(&desk, "calls"), 0);
}

#[test]
fn calls_that_end_with_the_run_are_not_recorded() {
    // Whether it dies, fails or gives up with a value, and even if it hears of the end first.
    for (reaction, is_first) in
        [("-", true), ("'exit 143'", true), ("'exit 1'", false), ("'echo -5; exit'", false)]
    {
        let stall = format!("trap {reaction} TERM; echo $$ > pid; sleep 600 & wait");
        let desk = desk_with(&format!("{WELLS}; if [ $(wc -l < calls) = 10 ]; then {stall}; fi"));
        let line = solve("--budget 30 --checkpoint run.ckpt");
        let child = desk.command(&format!("{line} --json")).spawn().unwrap();
        wait_until(|| lines(&desk, "pid") > 0);
        let (ours, its) = (child.id(), desk.read("pid").trim().to_owned());
        kill(
            "TERM",
            if is_first {
                format!("{its}; sleep 0.05; kill {ours}")
            } else {
                format!("{ours} {its}; true")
            },
        );
        assert_eq!(result_of(child)["evaluations"], 9, "{reaction}");
        assert_eq!(desk.json(&line), desk.json(&solve("--budget 30")));
    }
}

#[test]
fn an_outage_stops_the_run_and_its_calls_are_made_again() {
    for workers in [1, 4] {
        let down =
            "echo . >> tries; [ $(wc -l < tries) -lt 20 ] || { echo no licence >&2; exit 1; }";
        let desk = desk_with(&format!("{down}; {WELLS}"));
        let flags = format!("--budget 200 --workers {workers}");
        let line = solve(&format!("{flags} --checkpoint run.ckpt"));
        assert_has(&desk.run(&line, 1).1, &["no licence", "run this again"]);
        assert!(lines(&desk, "tries") < 60);
        desk.write("f.sh", WELLS);
        assert_eq!(desk.json(&line), desk.json(&solve(&flags)));
    }
}

#[test]
fn a_resume_uses_all_of_its_workers() {
    let desk = desk_with(WELLS);
    desk.run(&solve("--budget 20 --checkpoint run.ckpt"), 0);
    desk.write("f.sh", format!("{WELLS}; while [ $(wc -l < calls) -lt 28 ]; do sleep 0.01; done"));
    let json = desk.json(&solve(
        "--budget 28 --checkpoint run.ckpt --trust-checkpoint --workers 8 --timeout 60",
    ));
    assert_eq!((&json["evaluations"], &json["failed_evaluations"]), (&28.into(), &0.into()));
}
