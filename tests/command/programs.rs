//! `allmin solve` with external programs, which are shell scripts here.

use std::process::Command;

use crate::common::*;
use crate::scripts::*;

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
        r#"awk 'BEGIN { for (i = 0; i < 50000; i++) printf "%d%%\r", i }'; echo 150"#,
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
    assert_eq!(lines(&desk, "calls"), 30);
    desk.write("f.sh", WELLS);
    assert_eq!(
        desk.json(&solve("--checkpoint run.ckpt --budget 50")),
        desk.json(&solve("--budget 50"))
    );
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
fn a_child_that_holds_the_output_costs_no_value() {
    let detached = "set -m; (while [ -e f.sh ]; do sleep 0.1; done) &";
    for script in [
        "sleep 600 & echo 150".to_owned(),
        format!("{detached} printf 150"),
        "(while echo tick; do :; done) & echo 150; sleep 0.05".to_owned(),
        "(while echo tick >&2; do :; done) & echo 150".to_owned(),
    ] {
        let desk = desk_with(&script);
        let json = desk.json("solve --command 'bash f.sh' --var x=0:1 --budget 2 --timeout 60");
        assert_eq!(
            (&json["minima"][0]["value"], &json["failed_evaluations"]),
            (&150.0.into(), &0.into()),
            "{script}"
        );
    }
}

#[test]
fn backslashes_and_hashes_reach_the_program() {
    let desk = desk_with(r#"printf '%s|' "$@" > words; echo 1"#);
    desk.run(r"solve --command 'sh f.sh C:\sim\run.exe --case #3 {x}' --var x=1:1", 0);
    assert_eq!(desk.read("words"), r"C:\sim\run.exe|--case|#3|1.0|");
}

#[test]
fn an_ignored_signal_stays_ignored() {
    let desk = desk_with(&format!("{WELLS}; while [ ! -e go ]; do sleep 0.01; done"));
    let child = in_shell(&desk, r#"trap '' HUP INT; exec "$@""#, &solve("--budget 20 --json"))
        .spawn()
        .unwrap();
    wait_until(|| lines(&desk, "calls") > 0);
    kill("HUP", child.id());
    kill("INT", child.id());
    desk.write("go", "");
    assert_eq!(result_of(child)["status"], "budget_used");
}

#[test]
fn no_asynchronous_worker_waits_for_a_slow_one() {
    let slow =
        "if mkdir first; then while [ $(cat calls | wc -l) -lt 30 ]; do sleep 0.01; done; fi";
    let desk = desk_with(&format!("{slow}; {WELLS}"));
    let json = desk.json(&solve("--budget 400 --workers 3 --asynchronous --timeout 100"));
    assert_eq!((count(&json["minima"]), &json["failed_evaluations"]), (2, &0.into()));
    assert_eq!(lines(&desk, "calls"), 400);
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
fn an_interrupt_prints_the_result_so_far() {
    // A shell's background job ignores SIGINT. Children inherit that, but not a handler.
    signal_hook::flag::register_conditional_default(
        signal_hook::consts::SIGINT,
        std::sync::Arc::new(true.into()),
    )
    .unwrap();
    let desk = desk_with(&format!("{WELLS}; [ $(wc -l < calls) -lt 40 ] || sleep 600"));
    let child = desk.command(&solve("--json")).spawn().unwrap();
    wait_until(|| lines(&desk, "calls") >= 40);
    kill("INT", child.id());
    let json = result_of(child);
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

#[test]
fn a_launcher_gets_to_end_its_jobs() {
    // The script that runs the launcher ends at once, and the launcher's job has a group of its own.
    let desk = desk_with("bash launcher.sh > /dev/null 2>&1; echo 1");
    let launcher =
        r#"set -m; sleep 600 & trap "sleep 0.3; kill $!; exit" TERM; echo $! >> jobs; wait"#;
    desk.write("launcher.sh", launcher);
    let child = desk.command(&solve("--json")).spawn().unwrap();
    wait_until(|| lines(&desk, "jobs") == 1);
    kill("TERM", child.id());
    assert_eq!(result_of(child)["status"], "interrupted");
    assert_has(&desk.run(&solve("--budget 1 --timeout 2"), 1).1, &["timed out"]);
    wait_until(|| !desk.read("jobs").lines().any(is_running));
}

#[test]
fn a_program_that_ignores_the_request_to_end_is_killed() {
    let desk = desk_with("trap '' TERM; echo $$ > pid; while :; do echo busy; sleep 0.1; done");
    assert_has(&desk.run(&solve("--budget 1 --timeout 1"), 1).1, &["timed out"]);
    assert!(!is_running(desk.read("pid").trim()));
}

#[test]
fn exits_are_seen_under_a_parent_that_ignores_them() {
    let desk = desk_with("case $1 in -*) exit 3;; esac; echo $1");
    let line = solve("--budget 20 --timeout 20 --json");
    let mut command = in_shell(&desk, r#"exec bash -c 'trap "" CHLD; exec "$@"' sh "$@""#, &line);
    assert_eq!(result_of(command.spawn().unwrap()), desk.json(&solve("--budget 20")));
}
