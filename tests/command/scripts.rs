//! Shell scripts as the user's programs, and the shell around the command.

use std::process::{Child, Command, Stdio};

use serde_json::Value;

use crate::common::*;

/// Logs its call, and prints (x² − 1)².
pub(crate) const WELLS: &str =
    r#"echo "$1" >> calls; awk -v x="$1" 'BEGIN { printf "%.17g\n", (x * x - 1) ^ 2 }'"#;

pub(crate) fn desk_with(script: &str) -> Desk {
    let desk = Desk::new();
    desk.write("f.sh", script);
    desk
}

pub(crate) fn solve(flags: &str) -> String {
    format!("solve --command 'sh f.sh {{x}}' --var x=-2:2 --seed 1 {flags}")
}

pub(crate) fn lines(desk: &Desk, name: &str) -> usize {
    std::fs::read_to_string(desk.path(name)).unwrap_or_default().lines().count()
}

/// The command as `"$@"` in a line of shell.
pub(crate) fn in_shell(desk: &Desk, shell: &str, line: &str) -> Command {
    let (allmin, mut command) = (desk.command(line), Command::new("sh"));
    command.args(["-c", shell, "sh"]).arg(allmin.get_program()).args(allmin.get_args());
    command.current_dir(desk.path("")).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

pub(crate) fn kill(signal: &str, pid: impl std::fmt::Display) {
    let line = format!("kill -{signal} {pid}");
    assert!(Command::new("sh").args(["-c", &line]).status().unwrap().success());
}

pub(crate) fn result_of(child: Child) -> Value {
    serde_json::from_slice(&child.wait_with_output().unwrap().stdout).unwrap()
}
