//! One HTML page: a table of verdicts, and for each program under each rule set a view that its script draws.

mod expressions;
mod packing;
mod picture;
mod reductions;
mod source;
mod view;

use serde_json::Value;

use crate::pipeline::{Checked, Verdict};
use crate::support::{CollectVec, abbreviate, counted, escape_xml};
pub use reductions::add_reductions;
pub use view::{diagnostic_view, view};

/// The script and the styles that show a [`view`], in the report and in the playground.
pub const COMPONENTS_SCRIPT: &str = concat!(
    include_str!("view.js"),
    include_str!("picture.js"),
    include_str!("proof.js"),
    include_str!("trace.js"),
    include_str!("panels.js"),
    include_str!("inspector.js"),
);
pub const COMPONENTS_STYLE: &str = include_str!("components.css");

/// One program under one rule set.
pub struct Cell {
    verdict: Verdict,
    /// Its type, or its first error.
    summary: String,
    view: Value,
}

pub struct Row {
    name: String,
    /// By rule set, the verdict and the summary.
    cells: Vec<(Verdict, String)>,
    packed_views: packing::Packed,
}

impl Cell {
    /// The program must have been checked with its derivation kept.
    pub fn new(checked: &Checked, abandoned: bool) -> Cell {
        let error = checked.diagnostics().iter().find(|found| found.is_error()).map(|error| error.message.clone());
        let summary = abbreviate(&error.or(checked.type_text()).unwrap_or_default(), 160);
        let mut view = view(checked, abandoned);
        add_reductions(&mut view, checked);
        Cell { verdict: checked.verdict, summary, view }
    }
}

impl Row {
    pub fn new(name: String, cells: Vec<Cell>) -> Row {
        let (cells, views): (Vec<_>, Vec<_>) =
            cells.into_iter().map(|cell| ((cell.verdict, cell.summary), cell.view)).unzip();
        Row { name, cells, packed_views: packing::pack(&views) }
    }
}

pub fn page(sets: &[&str], rows: &[Row]) -> String {
    let title = if let [only] = rows { escape_xml(&only.name) } else { counted(rows.len(), "program") };
    let mut html = format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n<title>{title} · Gradus</title>\n\
         <style>\n{COMPONENTS_STYLE}{}</style>\n</head>\n<body>\n{}",
        include_str!("report.css"),
        include_str!("opening.html"),
    );
    html += &table(sets, rows);
    html += "</main>\n";
    for (first, block) in packing::blocks(&rows.iter().map(|row| &row.packed_views).collect_vec()) {
        html += &format!("<script type=\"text/plain\" data-first=\"{first}\">{block}</script>\n");
    }
    html + "<script>\n" + COMPONENTS_SCRIPT + include_str!("report.js") + "</script>\n</body>\n</html>\n"
}

fn table(sets: &[&str], rows: &[Row]) -> String {
    let mut html = "<table id=\"verdicts\">\n<thead><tr><th>Program</th>".to_owned();
    for (column, set) in sets.iter().enumerate() {
        let accepted = rows.iter().filter(|row| row.cells[column].0 == Verdict::Ok).count();
        html += &format!(
            "<th><span class=\"set\">{}</span> <small>{accepted} of {} ok</small></th>",
            escape_xml(set),
            rows.len()
        );
    }
    html += "</tr></thead>\n<tbody>\n";
    for (row, Row { name, cells, .. }) in rows.iter().enumerate() {
        html += &format!("<tr><td><a href=\"#{row}-0\">{}</a></td>", escape_xml(name));
        for (column, (verdict, summary)) in cells.iter().enumerate() {
            let (verdict, summary) = (verdict.name(), escape_xml(summary));
            html += &format!(
                "<td><a href=\"#{row}-{column}\"><span class=\"verdict {verdict}\">{verdict}</span> <code>{summary}</code></a></td>"
            );
        }
        html += "</tr>\n";
    }
    html + "</tbody>\n</table>\n"
}
