//! `--persistent`.

use crate::common::*;
use crate::scripts::*;

const PERSISTENT: &str = "solve --command 'sh loop.sh' --persistent --var x=-2:2 --seed 1";

fn looping(script: &str) -> Desk {
    let desk = desk_with(WELLS);
    desk.write("loop.sh", script);
    desk
}

#[test]
fn a_surplus_number_stops_the_run_and_is_named() {
    for script in [
        "echo 4; while read x; do sleep 0.1; sh f.sh $x; done",
        "sleep 0.3; echo 4; while read x; do sh f.sh $x; done",
        "while read x; do echo 4; sleep 0.1; sh f.sh $x; done",
        r"read x; printf '4\ncost = 5\n'; while read x; do echo cost = 5; done",
        r"while read x; do printf '4\n5\n'; done",
    ] {
        let desk = looping(script);
        assert_has(&desk.run(PERSISTENT, 1).1, &["surplus line", "\"4\""]);
        assert!(lines(&desk, "calls") <= 1, "{script}");
    }
}

#[test]
fn a_value_may_have_a_label_and_so_may_the_log() {
    let plain = desk_with(WELLS).json(&solve("--budget 40"));
    for (body, flags) in [
        ("echo \"cost = $(sh f.sh $x)\"", ""),
        ("echo step: 1; echo \"cost = $(sh f.sh $x)\"", ""),
        ("echo \"f($x) = $(sh f.sh $x)\"", ""),
        ("echo step = 1; sh f.sh $x", ""),
        ("echo step = 1; [ -e calls ] || sleep 1.5; sh f.sh $x", ""),
        ("echo \"b = $(sh f.sh $x)\"; echo a = 1", "--outputs a,b --expr a*b"),
        ("echo 7; echo 1 $(sh f.sh $x)", "--outputs a,b --expr a*b"),
    ] {
        let desk = looping(&format!("while read x; do {body}; done"));
        assert_eq!(desk.json(&format!("{PERSISTENT} --budget 40 {flags}")), plain, "{body}");
        assert_eq!(lines(&desk, "calls"), 40);
    }
}

#[test]
fn a_program_that_never_reads_times_out() {
    for script in ["sleep 600", "while echo 1; do :; done"] {
        let (_, stderr) = looping(script).run(&format!("{PERSISTENT} --budget 2 --timeout 0.3"), 1);
        assert_has(&stderr, &["timed out", "read its input"]);
    }
}

#[test]
fn behind_a_wrapper_that_reads_ahead_no_log_is_taken_for_a_value() {
    let wrapped = |body: &str| looping(&format!("cat | while read x; do {body}; done"));
    let plain = desk_with(WELLS).json(&solve("--budget 20"));
    for body in ["echo step = 1; sh f.sh $x", "echo \"cost = $(sh f.sh $x)\""] {
        assert_eq!(wrapped(body).json(&format!("{PERSISTENT} --budget 20")), plain, "{body}");
    }
    // These take seconds, and so run side by side.
    let runs = [
        ("echo step = 1; sleep 2; sh f.sh $x", 9),
        ("echo step = 1; sleep 2; echo cost = 5", 9),
        ("echo step = 1; sleep 2; sh f.sh $x", 2),
        ("sleep 0.2; echo 4; sleep 0.2; sh f.sh $x", 9),
        ("sleep 0.2; sh f.sh $x; [ $(wc -l < calls) != 4 ] || { sleep 0.2; echo 4; }", 9),
    ];
    std::thread::scope(|scope| {
        for (body, budget) in runs {
            let (desk, line) = (wrapped(body), format!("{PERSISTENT} --budget {budget}"));
            scope.spawn(move || assert_has(&desk.run(&line, 1).1, &["surplus line"]));
        }
    });
}

#[test]
fn a_farewell_is_no_error() {
    let desk = looping("while read x; do sh f.sh $x; done; echo 9");
    assert_has(&desk.run(&format!("{PERSISTENT} --budget 9"), 0).1, &["warning", "\"9\""]);
}

#[test]
fn a_program_that_closes_its_output_is_not_waited_for() {
    let desk = looping("exec > log; while read x; do sh f.sh $x; done");
    assert_has(&desk.run(&format!("{PERSISTENT} --budget 1"), 1).1, &["closed its stdout"]);
}
