//! `--template`, `--read` and `--outputs`.

use std::fs;
use std::os::unix::fs::PermissionsExt;

use crate::common::*;
use crate::scripts::*;

/// Reads x from the file that it is given, and writes x² and a 1 to out.txt.
const SIMULATE: &str = r#"#!/bin/sh
echo 99; awk '/^x/ { printf "one = 1\nsquare = %.17g m2\ndone\n", $2 * $2 }' "$1" > out.txt"#;

const FILES: &str =
    "--template deck.txt --read out.txt --outputs square,one --expr '(square - one)^2'";

fn simulator(folder: &str) -> Desk {
    let (desk, program) = (Desk::new(), format!("{folder}/simulate"));
    desk.write(&program, SIMULATE);
    fs::set_permissions(desk.path(program), fs::Permissions::from_mode(0o755)).unwrap();
    desk.write(format!("{folder}/deck.txt"), "x {x}\n");
    desk.write(format!("{folder}/out.txt"), "one = 5\nsquare = 5\n");
    desk
}

#[test]
fn workers_share_no_file_and_leave_none() {
    let rest = "--var x=-2:2 --seed 1 --budget 200 --workers 4";
    // The `abs` leaves the formula with no derivatives, like the program.
    let (desk, expected) =
        (simulator("."), Desk::new().json(&format!("solve --expr 'abs(x*x - 1)^2' {rest}")));
    let before = files(&desk.path(""));
    for command in ["./simulate deck.txt", "sh simulate ./deck.txt"] {
        let line = format!("solve --command '{command}' {FILES} {rest} --json");
        assert_eq!(
            result_of(desk.command(&line).env("TMPDIR", desk.path("")).spawn().unwrap()),
            expected
        );
        assert!(files(&desk.path("")) == before);
    }

    let desk = simulator("my case");
    let keys = "command = './simulate deck.txt'\ntemplate = 'deck.txt'\nread = 'out.txt'\noutputs = ['square', 'one']";
    desk.write("my case/problem.toml", format!("{keys}\nexpr = '(square - one)^2'"));
    assert_eq!(desk.json(&format!("solve 'my case/problem.toml' {rest}")), expected);
    let other = desk.json("solve 'my case/problem.toml' --expr 'square + x' --var x=3:3");
    assert_eq!(other["minima"][0]["value"], 12.0);
}

#[test]
fn the_first_failure_keeps_its_folder_with_only_the_variables_replaced() {
    let desk = desk_with("exit 0");
    desk.write("in/deck.txt", b"{{x}} {y} { x} {xx}\r\n\xb5{x}{");
    desk.write("mesh.txt", "{xx}");
    desk.write("tmp/.keep", "");
    let line = "solve --command 'sh f.sh' --template in/deck.txt --template mesh.txt --read out.txt \
        --var x=1:1 --var xx=2:3 --x0 1,2.5 --budget 5";
    let output = desk.command(line).env("TMPDIR", desk.path("tmp")).output().unwrap();
    let stderr = String::from_utf8(output.stderr).unwrap();
    assert_has(&stderr, &["can't read out.txt"]);
    let kept = stderr.lines().find_map(|line| line.strip_prefix("  its folder is kept: ")).unwrap();
    let kept: Vec<_> = files(kept.as_ref()).into_values().collect();
    assert_eq!(kept, [&b"{1.0} {y} { x} 2.5\r\n\xb51.0{"[..], b"2.5"]);
    assert_eq!(files(&desk.path("tmp")).len(), 3);
}

#[test]
fn a_template_may_be_the_program() {
    let desk = simulator(".");
    desk.write("simulate", "#!/bin/sh\necho {x}");
    let json = desk.json(
        "solve --command ./simulate --template simulate --var x=1:2 --x0 1 --budget 40 --workers 8",
    );
    assert_eq!(
        (&json["minima"][0]["value"], &json["failed_evaluations"]),
        (&1.0.into(), &0.into())
    );
}

#[test]
fn a_program_that_writes_a_shared_file_is_stopped() {
    let desk = desk_with(r#"sleep 0.05; cp "$1" "$2"; cat "$2""#);
    desk.write("deck.txt", "{x}");
    desk.write("scratch.txt", "");
    let line =
        "solve --command 'sh f.sh deck.txt scratch.txt' --template deck.txt --var x=0:1 --budget 2";
    assert_has(&desk.run(line, 1).1, &["scratch.txt has changed"]);
    fs::remove_file(desk.path("scratch.txt")).unwrap();
    assert_eq!(desk.json(line)["failed_evaluations"], 0);
}

#[test]
fn what_cannot_work_is_refused_by_name() {
    let desk = simulator(".");
    for (flags, words) in [
        ("--template absent.txt", "absent.txt"),
        ("--template deck.txt --var y=0:1", "no {y}"),
        ("--template deck.txt --template ./deck.txt", "two templates"),
        ("--template deck.txt --persistent", "--persistent"),
        ("--template deck.txt --out deck.txt", "also a template"),
        ("--read ../out.txt", "own folder"),
        ("--outputs a,b", "--expr"),
        ("--outputs a,x --expr a", "`x` is given twice"),
        ("--outputs 'a b'", "can't name an output"),
        ("--outputs a --expr b", "`b` is unknown"),
        ("--expr x", "--outputs"),
    ] {
        desk.assert_refused(&format!("solve --command ./simulate --var x=0:1 {flags}"), &[words]);
    }
    desk.assert_refused("solve --expr x --var x=0:1 --read out.txt", &["--read", "--command"]);
}
