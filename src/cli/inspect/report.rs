//! `gradus report`.

use std::sync::Arc;

use super::arguments::Report;
use crate::cli::exit::{Exit, Fatal};
use crate::cli::inputs::Input;
use crate::cli::output::{Output, to_standard_error};
use crate::cli::{rule_files, saving};
use crate::inspect::report::{Cell, Row, page};
use crate::lab::goals::goal_or_program;
use crate::pipeline::{Keep, Verdict};
use crate::rules::RuleSet;
use crate::support::{CollectVec, counted};
use crate::syntax::printable;

pub fn report(arguments: &Report, output: &mut Output) -> Result<Exit, Fatal> {
    let sets: Vec<Arc<RuleSet>> = arguments.rules.iter().map(|set| rule_files::load(set)).collect::<Result<_, _>>()?;
    let limits = arguments.programs.limits.limits();
    let row = |input: &Input, _: bool| {
        // The input is read once, since it may be a pipe.
        let shown = |checked| goal_or_program(checked, Keep::Derivation);
        let first = shown(input.check(&sets[0], &limits, Keep::Derivation));
        let (mut cells, mut exit) = (vec![Cell::new(&first, arguments.abandoned)], Exit::from(first.verdict));
        for checked in sets[1..].iter().map(|set| shown(first.under(set, &limits, Keep::Derivation))) {
            cells.push(Cell::new(&checked, arguments.abandoned));
            exit = exit.max(Exit::from(checked.verdict));
        }
        let unread = (first.verdict == Verdict::IoError).then(|| first.diagnostics()[0].render(&first.source, true));
        (String::new(), exit, (Row::new(input.name(), cells), unread))
    };
    let mut rows: Vec<Row> = Vec::new();
    let exit = arguments.programs.report_each(output, row, |(row, unread)| {
        rows.push(row);
        unread.inspect(|error| to_standard_error(error));
    })?;
    let html = page(&sets.iter().map(|set| set.name.as_str()).collect_vec(), &rows);
    match arguments.output.as_ref().filter(|path| path.as_os_str() != "-" && !saving::is_standard_output(path)) {
        Some(path) => {
            saving::save(path, html.as_bytes()).map_err(Fatal::new)?;
            let (programs, sets) = (counted(rows.len(), "program"), counted(sets.len(), "rule set"));
            output.line(format_args!("wrote {}: {programs} under {sets}", printable(&path.display().to_string())));
        }
        None => output.write(&html),
    }
    Ok(exit)
}
