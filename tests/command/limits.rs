//! The command on a machine that is short of something.

use std::io::Write;

use crate::common::*;
use crate::scripts::*;

/// The status and stderr of the command, as `"$@"` in a line of shell.
fn run(desk: &Desk, shell: &str, line: &str) -> (Option<i32>, String) {
    let output = in_shell(desk, shell, line).output().unwrap();
    (output.status.code(), String::from_utf8(output.stderr).unwrap())
}

#[test]
#[cfg(target_os = "linux")]
fn files_are_written_though_nothing_can_be_printed() {
    for (streams, status) in
        [(">/dev/full", 1), ("2>/dev/full", 0), (">/dev/full 2>&1", 1), (">&- 2>&-", 0)]
    {
        let desk = desk_with(&format!("case $1 in -*) exit 1;; esac; {WELLS}"));
        let line = solve("--budget 40 --out m.csv --plot m.svg -vvv");
        assert_eq!(run(&desk, &format!("\"$@\" {streams}"), &line).0, Some(status), "{streams}");
        assert_has(&(desk.read("m.csv") + &desk.read("m.svg")), &["x,value", "<svg"]);
    }
}

#[test]
fn no_file_of_a_run_replaces_another() {
    let desk = Desk::new();
    std::os::unix::fs::symlink("a", desk.path("link")).unwrap();
    std::os::unix::fs::symlink(".", desk.path("here")).unwrap();
    for flags in [
        "--checkpoint a --out d/../a",
        "--checkpoint a --plot link",
        "--checkpoint link --out here/a",
        "--out a --plot ./a",
        "--known a --out a",
    ] {
        desk.assert_refused(&format!("solve {HIMMELBLAU} {flags}"), &["is also"]);
    }
    desk.run(&format!("solve {HIMMELBLAU} --budget 9 --out /dev/null --plot /dev/null"), 0);
}

#[test]
fn workers_get_their_open_files_or_are_refused() {
    let desk = desk_with("exec 3< gate; echo . >> calls; cat <&3; echo 1");
    let line = solve("--workers 600 --budget 600 --json");
    let (status, stderr) = run(&desk, r#"ulimit -n 1024; "$@""#, &line);
    assert_eq!((status, lines(&desk, "calls")), (Some(2), 0));
    assert_has(&stderr, &["ulimit -n", "at most 496 workers"]);

    // Each call waits for a pipe, until all are under way.
    assert!(
        std::process::Command::new("mkfifo").arg(desk.path("gate")).status().unwrap().success()
    );
    for (limit, workers) in [("-n 128", 48), ("-S -n 64", 100)] {
        desk.write("calls", "");
        let gate = std::fs::File::options().read(true).write(true).open(desk.path("gate")).unwrap();
        let line = solve(&format!("--workers {workers} --budget {workers} --json"));
        let child = in_shell(&desk, &format!("ulimit {limit}; \"$@\""), &line).spawn().unwrap();
        wait_until(|| lines(&desk, "calls") == workers);
        drop(gate);
        assert_eq!(result_of(child)["failed_evaluations"], 0);
    }
}

#[test]
#[cfg(target_os = "linux")]
fn large_input_works_or_is_refused_in_two_gigabytes() {
    let (desk, small) = (Desk::new(), "ulimit -v 2000000; ");
    let eval = "eval --problem 1 --dim 2";
    let rows = format!(
        "{small} yes 0.1234567890123456,-1.234567890123456 | head -n 5300000 | \"$@\" | wc -l > count"
    );
    assert_eq!(run(&desk, &rows, eval).1, "");
    assert_eq!(desk.read("count").trim(), "5300000");
    let (status, stderr) =
        run(&desk, &format!("{small} yes 0, | tr -d '\\n' | head -c 200000000 | \"$@\""), eval);
    assert!(status == Some(2) && stderr.contains("limit of 1 MB"), "{stderr}");

    let mut zip = zip::ZipWriter::new(std::fs::File::create(desk.path("big.zip")).unwrap());
    for problem in 1..=16 {
        let name = format!("pid{problem}_pin01_dim02.csv");
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all("0,0,0\n".repeat(2_500_000).as_bytes()).unwrap();
    }
    zip.finish().unwrap();
    let variables: String = (0..1_000).map(|i| format!(" --var x{i}=0:1")).collect();
    for line in ["score big.zip".to_owned(), format!("solve --expr x0 --batch 10000 {variables}")] {
        let (status, stderr) = run(&desk, &format!("{small} \"$@\""), &line);
        assert!(status == Some(2) && stderr.contains("limit"), "{stderr}");
    }
}
