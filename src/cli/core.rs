//! `gradus core`.

use serde_json::{Value, json};

use super::arguments::{Format, Single};
use super::exit::{Exit, Fatal};
use super::inputs::Input;
use super::output::Output;
use super::{json, rule_files};
use crate::cast::core::{Core, SiteId};
use crate::cast::is_checked;
use crate::pipeline::{Checked, Keep};
use crate::support::{Arrange, CollectVec};
use crate::syntax::{Diagnostic, printable};

pub fn core(arguments: &Single, output: &mut Output) -> Result<Exit, Fatal> {
    let (rules, paint) = (rule_files::load(&arguments.rules)?, output.paint);
    let report = |input: &Input, alone: bool| {
        let checked = input.check(&rules, &arguments.programs.limits.limits(), Keep::Derivation);
        let (core, printed, fault) = checked.printed_core();
        let described = || {
            printed.iter().map(|text| printable(text.trim_end()) + "\n").collect::<String>()
                + &paint.diagnostics(&checked.source, checked.diagnostics().iter().chain(&fault))
        };
        let text = match arguments.format {
            Format::Json => json::line(&fields(&checked, core.as_ref(), printed.as_deref(), fault.as_ref())),
            Format::Human if alone => described(),
            Format::Human => format!("-- {}\n{}\n", paint.strong(&input.label()), described()),
        };
        (text, Exit::from(checked.verdict).max(Exit::failure_if(fault.is_some())), ())
    };
    arguments.programs.report_each(output, report, drop)
}

fn fields(checked: &Checked, core: Option<&Core>, printed: Option<&str>, fault: Option<&Diagnostic>) -> Value {
    let mut casts: Vec<Value> = Vec::new();
    if let Some(core) = core {
        let own = (0..core.sites.len() as u32).map(SiteId).filter(|site| core.site(*site).span.is_some());
        let mut sites = own.filter(|site| is_checked(core, *site)).collect_vec();
        sites.arrange_by(|site| core.site(*site).span);
        casts.extend(sites.into_iter().map(|site| {
            let (from, to) = core.site_types(site);
            json::located(json!({"from": from, "to": to}), &checked.source, core.site(site).span)
        }));
    }
    let mut fields = json::checked(checked);
    if let Some(diagnostics) = fields["diagnostics"].as_array_mut() {
        diagnostics.extend(fault.map(|fault| json::diagnostic(&checked.source, fault)));
    }
    json::extend(&mut fields, json!({"core": printed, "casts": casts}));
    fields
}
