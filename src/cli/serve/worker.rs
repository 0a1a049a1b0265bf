//! Each request is answered by a process of its own, since only a process can be bounded in memory and surely stopped.

use std::io::{Read, Write};
use std::path::Path;
use std::process::{Command, Stdio};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::time::{Duration, Instant};

use crate::cli::exit::{Exit, Fatal};
use crate::cli::output::Output;
use crate::playground::{Question, Task};
use crate::support::Interrupt;

const MEMORY_MIB: u64 = 1024;
const MOST_ANSWER: usize = 32 << 20;
/// How long interrupted work has to say what it found.
const GRACE: Duration = Duration::from_secs(3);
const POLL: Duration = Duration::from_millis(25);

/// The server's side. The worker is killed as soon as nobody waits for it.
pub fn ask(executable: &Path, question: &[u8], task: Task, is_abandoned: impl Fn() -> bool) -> Result<String, String> {
    let mut command = Command::new(executable);
    command.args(["serve", "--worker"]).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::null());
    let mut child = command.spawn().map_err(|error| format!("cannot start `{}`: {error}", executable.display()))?;
    let (pipes, (sender, receiver)) = (child.stdin.take().zip(child.stdout.take()), channel());
    let (start, time) = (Instant::now(), task.time() + GRACE);
    std::thread::scope(|scope| {
        scope.spawn(move || {
            let (mut input, output) = pipes?;
            input.write_all(question).ok()?;
            drop(input);
            sender.send(std::io::read_to_string(output.take(MOST_ANSWER as u64)).ok()?).ok()
        });
        let answer = loop {
            match receiver.recv_timeout(POLL) {
                Ok(answer) if answer.ends_with('\n') => break Ok(answer),
                Ok(answer) if answer.len() == MOST_ANSWER => {
                    break Err(format!("the answer has more than {MOST_ANSWER} bytes"));
                }
                _ if start.elapsed() >= time || is_abandoned() => {
                    break Err(format!("the work was stopped after {} seconds", time.as_secs()));
                }
                Err(RecvTimeoutError::Timeout) => {}
                _ => {
                    break Err(format!(
                        "the work ended without an answer, as it does when it needs more than {MEMORY_MIB} MiB"
                    ));
                }
            }
        };
        let _ = child.kill().and_then(|()| child.wait());
        answer
    })
}

/// The worker's side.
pub fn work(output: &mut Output) -> Result<Exit, Fatal> {
    // This fails only where the limit is lower already, or where the system has none.
    #[cfg(unix)]
    let _ = (rlimit::Resource::DATA.set(MEMORY_MIB << 20, MEMORY_MIB << 20), rlimit::Resource::CORE.set(0, 0));
    let mut body = Vec::new();
    std::io::stdin().read_to_end(&mut body).map_err(Fatal::new)?;
    let (question, interrupt) = (Question::read(&body).map_err(Fatal::new)?, Interrupt::default());
    let (time, alarm) = (question.task.time(), interrupt.clone());
    std::thread::spawn(move || {
        std::thread::sleep(time);
        alarm.raise();
        // The server may be gone, and then nothing else ends this process.
        std::thread::sleep(GRACE);
        std::process::exit(Exit::Failure as i32)
    });
    output.line(interrupt.govern(|| question.answer()));
    Ok(Exit::Success)
}
