//! The `allmin` command.

fn main() -> std::process::ExitCode {
    runner::main()
}
