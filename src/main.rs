//! The `gradus` command.

/// Its huge pages spare a large check most of its page faults.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    gradus::command_line()
}
