//! The `lzc` command.

#[cfg(not(unix))]
compile_error!("the lzc command needs a Unix system; the library builds with `default-features = false`");

fn main() -> std::process::ExitCode {
    lzc_cli::commands::main()
}
