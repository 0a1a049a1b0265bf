//! The processor time and the peak memory of a child process.

use std::process::{Command, Stdio};
use std::time::Instant;

const SAMPLES: usize = 5;
/// The kernel counts time in hundredths of a second, so a sample repeats a short run until it is this long.
const SAMPLE_SECONDS: f64 = 0.3;

pub struct Timing {
    pub seconds: f64,
    pub output: String,
}

/// The user and system time of all the children that have ended, where `/proc` tells it.
fn children_seconds() -> Option<f64> {
    let stat = std::fs::read_to_string("/proc/self/stat").ok()?;
    let ticks = stat.rsplit_once(')')?.1.split_whitespace().skip(13).take(2).map(|field| field.parse::<f64>().ok());
    Some(ticks.sum::<Option<f64>>()? / 100.0)
}

fn sample(command: &mut Command) -> Timing {
    let (start, before) = (Instant::now(), children_seconds());
    for runs in 1.. {
        let output = command.output().unwrap();
        assert!(output.status.success(), "{command:?} failed: {}", String::from_utf8_lossy(&output.stderr));
        let spent = children_seconds().zip(before).map_or(start.elapsed().as_secs_f64(), |(now, before)| now - before);
        if spent >= SAMPLE_SECONDS {
            return Timing { seconds: spent / f64::from(runs), output: String::from_utf8_lossy(&output.stdout).into() };
        }
    }
    unreachable!("every run takes some time")
}

/// The best time of each command. They take turns, so that a change in the machine's load affects them alike.
pub fn best_times(commands: &mut [Command]) -> Vec<Timing> {
    let mut best: Vec<Timing> = commands.iter_mut().map(sample).collect();
    for _ in 1..SAMPLES {
        for (best, command) in best.iter_mut().zip(&mut *commands) {
            best.seconds = best.seconds.min(sample(command).seconds);
        }
    }
    best
}

/// The highest resident size seen while the command ran, in KiB, where `/proc` tells it.
pub fn peak_memory(command: &mut Command) -> Option<u64> {
    let mut child = command.stdout(Stdio::null()).spawn().unwrap();
    let mut peak = None;
    while child.try_wait().unwrap().is_none() {
        let status = std::fs::read_to_string(format!("/proc/{}/status", child.id())).unwrap_or_default();
        let line = status.lines().find_map(|line| line.strip_prefix("VmHWM:"));
        peak = line.and_then(|line| line.split_whitespace().next()?.parse().ok()).or(peak);
    }
    assert!(child.wait().unwrap().success(), "{command:?} failed");
    peak
}
