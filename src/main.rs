//! The `lehr` command.

fn main() -> std::process::ExitCode {
    lehr::tools::main()
}
