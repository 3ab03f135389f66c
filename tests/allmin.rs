//! The `allmin` command, for the tests to drive.

fn main() -> std::process::ExitCode {
    runner::run(std::env::args_os())
}
