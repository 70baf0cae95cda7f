//! The `lightons` command.

#[cfg(all(target_os = "linux", target_env = "gnu"))]
#[path = "linalg/preload.rs"]
mod preload;

fn main() -> std::process::ExitCode {
    lightons::command_line()
}
