//! The `gradus` command.

fn main() -> std::process::ExitCode {
    gradus::command_line()
}
