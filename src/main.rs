//! The `lzc` command.

fn main() -> std::process::ExitCode {
    lzc_cli::commands::main()
}
