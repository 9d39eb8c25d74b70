//! The `wordcrush` command.

fn main() -> std::process::ExitCode {
    wordcrush::run_command_line()
}
