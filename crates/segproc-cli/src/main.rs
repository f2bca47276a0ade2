//! The `segproc` binary.

fn main() -> std::process::ExitCode {
    segproc_cli::main()
}
