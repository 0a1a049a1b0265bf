//! The run time against CPython and OCaml bytecode, and typed programs against less typed ones.

mod measure;

use std::path::{Path, PathBuf};
use std::process::Command;

use measure::{Timing, best_times, peak_memory};

/// Prints the figures. Each comparison also checks that its programs give the same answer.
pub fn run(gradus: &Path) {
    let scratch = tempfile::tempdir().unwrap();
    against_other_languages(gradus, scratch.path());
    typed_against_dynamic(gradus);
    mixed_programs(gradus);
    even_and_odd(gradus, scratch.path());
}

fn in_package(path: &str) -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join(path)
}

fn workload(file: &str) -> PathBuf {
    in_package("tests/bench/runtime").join(file)
}

fn command(program: impl AsRef<Path>, argument: impl AsRef<Path>) -> Command {
    let mut command = Command::new(program.as_ref());
    command.arg(argument.as_ref());
    command
}

fn gradus_run(gradus: &Path, file: &Path) -> Command {
    let mut command = command(gradus, "run");
    command.arg(file).args(["--format", "json"]);
    command
}

/// What a command prints, if it is installed.
fn output_of(program: &str, arguments: &[&str]) -> Option<String> {
    let output = Command::new(program).args(arguments).output().ok().filter(|output| output.status.success())?;
    Some(String::from_utf8_lossy(&output.stdout).trim().to_owned())
}

fn value(timing: &Timing) -> String {
    let report: serde_json::Value = serde_json::from_str(&timing.output).unwrap();
    report["value"].as_str().unwrap().to_owned()
}

fn verdict(holds: bool) -> &'static str {
    if holds { "met" } else { "MISSED" }
}

fn against_other_languages(gradus: &Path, scratch: &Path) {
    // The interpreter itself, since `python3` may be a script that takes a while to find it.
    let python = output_of("python3", &["-c", "import sys; print(sys.executable)"]);
    let Some((python, ocaml)) = python.zip(output_of("ocamlc", &["-version"])) else {
        return println!("Skipped the comparison with other languages, which needs python3 and ocamlc.\n");
    };
    println!("Against {} and OCaml {ocaml} bytecode", output_of(&python, &["--version"]).unwrap_or_default());
    println!(
        "{:<10}{:>10}{:>10}{:>10}{:>16}{:>15}  target: 2x CPython",
        "", "gradus", "CPython", "OCaml", "CPython/gradus", "OCaml/gradus"
    );
    for name in ["fib", "tak", "queens", "sort"] {
        let (source, bytecode) = (scratch.join(format!("{name}.ml")), scratch.join(name));
        std::fs::copy(workload(&format!("{name}.ml")), &source).unwrap();
        assert!(command("ocamlc", source).arg("-o").arg(&bytecode).status().unwrap().success());
        let times = best_times(&mut [
            gradus_run(gradus, &workload(&format!("{name}.gradus"))),
            command(&python, workload(&format!("{name}.py"))),
            Command::new(bytecode),
        ]);
        assert!(times[1..].iter().all(|other| other.output.trim() == value(&times[0])), "{name}: the answers differ");
        let [ours, python, ocaml] = [0, 1, 2].map(|index| times[index].seconds);
        let (against_python, against_ocaml) = (python / ours, ocaml / ours);
        let met = verdict(against_python >= 2.0);
        println!(
            "{name:<10}{ours:>8.3} s{python:>8.3} s{ocaml:>8.3} s{against_python:>16.2}{against_ocaml:>15.2}  {met}"
        );
    }
    println!();
}

fn typed_against_dynamic(gradus: &Path) {
    let times = best_times(&mut ["fib.gradus", "fib-dynamic.gradus"].map(|file| gradus_run(gradus, &workload(file))));
    assert_eq!(value(&times[0]), value(&times[1]));
    let (typed, dynamic) = (times[0].seconds, times[1].seconds);
    let (ratio, met) = (dynamic / typed, verdict(dynamic <= 1.5 * typed));
    println!("fib: typed {typed:.3} s, fully dynamic {dynamic:.3} s, ratio {ratio:.2}  target: 1.5  {met}\n");
}

fn mixed_programs(gradus: &Path) {
    let directory = in_package("corpus/programs");
    let files = std::fs::read_dir(&directory).into_iter().flatten().map(|entry| entry.unwrap().file_name());
    let mut names: Vec<String> =
        files.filter_map(|file| Some(file.to_str()?.strip_suffix(".mixed.gradus")?.to_owned())).collect();
    names.sort();
    println!(
        "{:<22}{:>12}{:>12}{:>12}{:>14}  target: 2",
        "Corpus programs", "static", "mixed", "dynamic", "mixed/slower"
    );
    for name in names {
        let files = ["static", "mixed", "dynamic"].map(|version| directory.join(format!("{name}.{version}.gradus")));
        let times = best_times(&mut files.map(|file| gradus_run(gradus, &file)));
        assert!(times.iter().all(|timing| value(timing) == value(&times[0])), "{name}: the answers differ");
        let [typed, mixed, dynamic] = [0, 1, 2].map(|index| 1000.0 * times[index].seconds);
        let ratio = mixed / typed.max(dynamic);
        println!("{name:<22}{typed:>9.1} ms{mixed:>9.1} ms{dynamic:>9.1} ms{ratio:>14.2}  {}", verdict(ratio <= 2.0));
    }
    println!();
}

fn even_and_odd(gradus: &Path, scratch: &Path) {
    println!("{:<34}{:>12}{:>12}  target: the same, within 1 MiB", "Peak memory of even/odd", "10^5", "10^7");
    for bits in 0..16 {
        let ty = |bit: usize, name: &'static str| if bits >> bit & 1 == 0 { name } else { "?" };
        let [even_takes, even_gives, odd_takes, odd_gives] = [ty(0, "Int"), ty(1, "Bool"), ty(2, "Int"), ty(3, "Bool")];
        let peak = |count: u32| {
            let program = format!(
                "let rec even (n : {even_takes}) : {even_gives} = if n == 0 then true else odd (n - 1)\n\
                 and odd (n : {odd_takes}) : {odd_gives} = if n == 0 then false else even (n - 1)\neven {count}"
            );
            let file = scratch.join("even.gradus");
            std::fs::write(&file, program).unwrap();
            // A reading can come too early in a short run, but never too high.
            (0..5).filter_map(|_| peak_memory(&mut gradus_run(gradus, &file))).max()
        };
        let Some((short, long)) = peak(100_000).zip(peak(10_000_000)) else {
            return println!("Skipped, since there is no /proc.");
        };
        let types = format!("{even_takes} -> {even_gives}, {odd_takes} -> {odd_gives}");
        println!("{types:<34}{short:>8} KiB{long:>8} KiB  {}", verdict(long <= short + 1024));
    }
}
