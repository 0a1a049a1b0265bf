//! Programs that some tests need and a machine may lack, and text that every format has to leave alone.

use std::io::Write;
use std::process::Command;

/// A file name and a string literal that are full of other languages' syntax.
pub const AWKWARD_NAME: &str = if cfg!(unix) { "a\"b\\c ]]> 100% <!-- é.gradus" } else { "a ]] 100% é.gradus" };
pub const AWKWARD_STRING: &str = r#""</script>]]>%\"\\&lt;$#_λ漢`""#;

/// The first of `names` that runs. If none does, says that `test` is skipped, or fails where tools are required.
pub fn tool(names: &[&str], version_flag: &str, test: &str) -> Option<Command> {
    let runs = |name: &&&str| Command::new(name).arg(version_flag).output().is_ok_and(|ran| ran.status.success());
    let found = names.iter().find(runs).map(Command::new);
    if found.is_none() {
        assert!(std::env::var_os("GRADUS_REQUIRE_TOOLS").is_none(), "{test} needs {}", names[0]);
        // The test harness captures `eprintln!`.
        let _ = writeln!(std::io::stderr(), "skipped {test}: {} is not installed", names[0]);
    }
    found
}
