//! Runs the 16 problems once at D = 2, and writes their results and report under `runs/`.

fn main() -> std::process::ExitCode {
    runner::run("allmin sweep --instances 1 --dims 2".split(' '))
}
