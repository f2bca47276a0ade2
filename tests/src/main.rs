//! The `segproc` command, as the tests run it.

fn main() -> std::process::ExitCode {
    segproc_cli::main()
}
