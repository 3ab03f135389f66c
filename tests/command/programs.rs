//! `allmin solve` with external programs, which are shell scripts here.

use std::process::Command;

use crate::common::*;

/// Logs its call, and prints (x² − 1)².
const WELLS: &str =
    r#"echo "$1" >> calls; awk -v x="$1" 'BEGIN { printf "%.17g\n", (x * x - 1) ^ 2 }'"#;

fn desk_with(script: &str) -> Desk {
    let desk = Desk::new();
    desk.write("f.sh", script);
    desk
}

fn solve(flags: &str) -> String {
    format!("solve --command 'sh f.sh {{x}}' --var x=-2:2 --seed 1 {flags}")
}

fn lines(desk: &Desk, name: &str) -> usize {
    std::fs::read_to_string(desk.path(name)).unwrap_or_default().lines().count()
}

fn is_running(pid: &str) -> bool {
    let state = Command::new("ps").args(["-o", "stat=", "-p", pid]).output().unwrap().stdout;
    !matches!(state.trim_ascii(), [] | [b'Z', ..])
}

#[test]
fn the_last_line_is_the_value() {
    for script in [
        "echo step 1 of 2; echo 7; echo 150",
        "echo 1.5D+02",
        r"printf 'log\r\n150\r\n\r\n'",
        "printf 150",
    ] {
        assert_eq!(
            desk_with(script).json(&solve("--budget 2"))["minima"][0]["value"],
            150.0,
            "{script}"
        );
    }
}

#[test]
fn failures_are_counted_and_the_first_is_shown() {
    for (failure, reason) in
        [("exit 1", "exit status: 1"), ("echo nan; exit", "NaN"), ("echo done; exit", "done")]
    {
        let desk = desk_with(&format!(
            "case $1 in -*) echo . >> failed; echo no mesh >&2; {failure};; esac; {WELLS}"
        ));
        let (stdout, stderr) = desk.run(&solve("--budget 150"), 0);
        assert_has(&stdout, &["1 global minimum", &format!("({} failed)", lines(&desk, "failed"))]);
        assert_has(&stderr, &[reason]);
        assert_eq!(stderr.matches("no mesh").count(), 1);
    }
}

#[test]
fn a_broken_program_stops_the_run_and_spoils_no_checkpoint() {
    let desk = desk_with("echo . >> calls; echo no licence >&2; exit 3");
    assert_has(&desk.run(&solve("--checkpoint run.ckpt"), 1).1, &["no licence", "all failed"]);
    assert_eq!((lines(&desk, "calls"), lines(&desk, "run.ckpt")), (30, 1));
    desk.assert_refused("solve --command ./absent --var x=0:1", &["can't start `./absent`"]);
}

#[test]
fn a_hung_program_is_ended_with_its_children() {
    let desk = desk_with("sleep 600 & echo $! >> children; wait");
    assert_has(&desk.run(&solve("--budget 2 --timeout 1"), 1).1, &["timed out"]);
    assert_eq!(lines(&desk, "children"), 2);
    wait_until(|| !desk.read("children").lines().any(is_running));
}

#[test]
fn no_shell_reads_the_command() {
    let desk = Desk::new();
    desk.write("my $(touch a) <b>.sh", "printf '%s' \"$2\" > second; echo 1");
    desk.run(
        r#"solve --command "sh 'my \$(touch a) <b>.sh' {x} ';touch b'" --var x=0:1 --budget 1"#,
        0,
    );
    assert_eq!((desk.read("second").as_str(), files(&desk.path("")).len()), (";touch b", 2));
}

#[test]
fn workers_and_persistence_do_not_change_the_result() {
    let desk = desk_with(WELLS);
    let alone = desk.json(&solve("--budget 300 --batch 4"));
    assert_eq!(count(&alone["minima"]), 2);
    assert_eq!(desk.json(&solve("--budget 300 --workers 4")), alone);

    desk.write("loop.sh", "echo . >> starts; while read x; do echo thinking; sh f.sh $x; done");
    let persistent =
        "solve --command 'sh loop.sh' --persistent --var x=-2:2 --seed 1 --budget 300 --batch 4";
    assert_eq!((desk.json(persistent), lines(&desk, "starts")), (alone, 1));
}

#[test]
fn eight_calls_are_under_way_at_once() {
    let desk = desk_with(
        "echo . >> calls; while [ $(wc -l < calls) -lt 8 ]; do sleep 0.01; done; echo $1",
    );
    assert_eq!(desk.json(&solve("--budget 8 --workers 8 --timeout 60"))["failed_evaluations"], 0);
}

#[test]
fn a_killed_run_repeats_only_what_was_in_flight() {
    let unbroken = desk_with(WELLS).json(&solve("--budget 400 --workers 3"));
    let (desk, line) = (desk_with(WELLS), solve("--budget 400 --workers 3 --checkpoint run.ckpt"));
    for calls in [20, 110, 230] {
        let mut child = desk.command(&line).spawn().unwrap();
        wait_until(|| lines(&desk, "calls") >= calls);
        child.kill().unwrap();
        child.wait().unwrap();
    }
    assert_eq!(desk.json(&line), unbroken);
    assert!(lines(&desk, "calls") <= 400 + 3 * 3);
}

#[test]
fn an_interrupt_prints_the_result_so_far() {
    let desk = desk_with(&format!("{WELLS}; [ $(wc -l < calls) -lt 40 ] || sleep 600"));
    let child = desk.command(&solve("--json")).spawn().unwrap();
    wait_until(|| lines(&desk, "calls") >= 40);
    Command::new("sh").args(["-c", &format!("kill -INT {}", child.id())]).status().unwrap();
    let json: serde_json::Value =
        serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap();
    assert_eq!((&json["status"], &json["evaluations"]), (&"interrupted".into(), &39.into()));
    assert!(count(&json["minima"]) > 0);
}

#[test]
fn a_plot_calls_the_program_only_when_asked_to() {
    for (flags, calls) in [("", 60), ("--plot-evaluations 25", 85)] {
        let desk = desk_with(WELLS);
        desk.run(&solve(&format!("--budget 60 --plot m.svg {flags}")), 0);
        assert_has(&desk.read("m.svg"), &["global minima"]);
        assert_eq!(lines(&desk, "calls"), calls);
    }
}
