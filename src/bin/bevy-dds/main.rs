//! The command `bevy-dds`, which lives in the library's module `cli`.

fn main() -> std::process::ExitCode {
    bevy_dds::run_command(std::env::args_os())
}
