//! The `luachunk` command.

fn main() -> std::process::ExitCode {
    luachunk_cli::run(std::env::args_os()).into()
}
