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
