//! `--watch`: runs a command again whenever a file that it read changes.
//!
//! It polls, which works on every file system and with editors that replace a file instead of writing to it.

use std::io::IsTerminal;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, SystemTime};

use walkdir::WalkDir;

use super::exit::{Exit, Fatal};
use super::output::{Output, to_standard_error};
use super::walking::{has_extension, is_visible};
use crate::support::{CollectVec, Map};

const POLL: Duration = Duration::from_millis(200);

/// Each file under a path, with its time and size.
type State = Vec<(PathBuf, Option<(SystemTime, u64)>)>;

/// While watching, the paths that the command has read, each as it was just before.
static WATCHED: Mutex<Option<Map<PathBuf, State>>> = Mutex::new(None);

fn watched() -> MutexGuard<'static, Option<Map<PathBuf, State>>> {
    WATCHED.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Says that the command is about to read these files or directories.
pub fn note(paths: impl IntoIterator<Item = PathBuf>) {
    if let Some(watched) = watched().as_mut() {
        for path in paths {
            watched.entry(path).or_insert_with_key(|path| state(path));
        }
    }
}

fn state(path: &Path) -> State {
    let entries =
        WalkDir::new(path).follow_links(true).sort_by_file_name().into_iter().filter_entry(is_visible).flatten();
    let files = entries
        .filter(|entry| entry.file_type().is_file() && (entry.depth() == 0 || has_extension(entry.path(), "gradus")));
    let stamp =
        |entry: &walkdir::DirEntry| entry.metadata().ok().and_then(|data| Some((data.modified().ok()?, data.len())));
    files.map(|entry| (entry.path().to_owned(), stamp(&entry))).collect_vec()
}

pub fn repeat(
    watch: bool,
    output: &mut Output,
    command: impl Fn(&mut Output) -> Result<Exit, Fatal>,
) -> Result<Exit, Fatal> {
    if !watch {
        return command(output);
    }
    loop {
        *watched() = Some(Map::default());
        let result = command(output);
        let exit = output.finish(result);
        let before = watched().take().unwrap_or_default();
        if output.is_closed() || before.is_empty() {
            return Ok(exit);
        }
        to_standard_error("watching for changes; Ctrl-C stops");
        while before.iter().all(|(path, earlier)| state(path) == *earlier) {
            std::thread::sleep(POLL);
        }
        if std::io::stdout().is_terminal() {
            output.write("\x1b[2J\x1b[H");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_editors_hidden_file_is_no_change() {
        let folder = tempfile::tempdir().unwrap();
        let before = state(folder.path());
        std::fs::write(folder.path().join(".#a.gradus"), "1").unwrap();
        assert_eq!(state(folder.path()), before);
        std::fs::write(folder.path().join("a.gradus"), "1").unwrap();
        assert_ne!(state(folder.path()), before);
    }
}
