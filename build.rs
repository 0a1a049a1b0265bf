//! Links the unwinder into the binary, since loading it as a shared library takes a tenth of the time to start.

use std::path::Path;
use std::process::Command;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let variable = |name: &str| std::env::var(name).unwrap_or_default();
    let is_native: bool = variable("TARGET") == variable("HOST") && variable("RUSTC_LINKER").is_empty();
    let is_dynamic: bool = !variable("CARGO_CFG_TARGET_FEATURE").contains("crt-static");
    if !(is_native && is_dynamic && variable("TARGET").ends_with("linux-gnu")) {
        return;
    }
    let Ok(found) = Command::new("cc").arg("-print-file-name=libgcc_eh.a").output() else { return };
    let archive: String = String::from_utf8_lossy(&found.stdout).trim().to_owned();
    if Path::new(&archive).is_absolute() {
        for argument in ["-Wl,--whole-archive", &archive, "-Wl,--no-whole-archive"] {
            println!("cargo::rustc-link-arg-bins={argument}");
        }
    }
}
