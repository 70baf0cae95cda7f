//! The `lightons` command.

fn main() -> std::process::ExitCode {
    lightons::command_line()
}
