//! Links the release binary statically where that works, since loading shared libraries takes a quarter of a short run.
//!
//! `-C target-feature=+crt-static` does the same, but a package cannot ask `cargo install` for it. Setting any
//! `RUSTFLAGS` or a linker turns this off.

use std::path::{Path, PathBuf};
use std::process::Command;

/// The libraries that Rust's standard library names, with the archives that stand in for them.
const STAND_INS: [(&str, &str); 3] =
    [("gcc_s", "libgcc_eh.a libgcc.a"), ("m", "libm.a"), ("c", "libc.a libgcc_eh.a libgcc.a")];
const PROBE: &str = "fn main() { assert!(std::thread::spawn(|| panic!()).join().is_err()) }";

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let is_plain_release: bool = setting("PROFILE") == "release"
        && setting("TARGET") == setting("HOST")
        && setting("TARGET").ends_with("linux-gnu")
        && setting("CARGO_ENCODED_RUSTFLAGS").is_empty()
        && setting("RUSTC_LINKER").is_empty();
    if is_plain_release && let Some(arguments) = static_link_arguments(&PathBuf::from(setting("OUT_DIR"))) {
        arguments.iter().for_each(|argument| println!("cargo::rustc-link-arg-bins={argument}"));
    }
}

fn setting(name: &str) -> String {
    std::env::var(name).unwrap_or_default()
}

/// `None` unless a program that is linked with them runs.
fn static_link_arguments(folder: &Path) -> Option<[String; 3]> {
    for (library, archives) in STAND_INS {
        let inputs: Vec<String> = archives.split(' ').map(|archive| format!("-l:{archive}")).collect();
        std::fs::write(folder.join(format!("lib{library}.so")), format!("GROUP({})", inputs.join(" "))).ok()?;
    }
    let arguments: [String; 3] = [format!("-L{}", folder.to_str()?), "-static".to_owned(), "-no-pie".to_owned()];
    std::fs::write(folder.join("probe.rs"), PROBE).ok()?;
    let mut compiler: Command = Command::new(setting("RUSTC"));
    compiler
        .current_dir(folder)
        .arg("probe.rs")
        .args(arguments.iter().map(|argument| format!("-Clink-arg={argument}")));
    let succeeds = |command: &mut Command| command.output().is_ok_and(|output| output.status.success());
    (succeeds(&mut compiler) && succeeds(&mut Command::new(folder.join("probe")))).then_some(arguments)
}
