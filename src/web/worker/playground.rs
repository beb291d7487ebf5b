//! What the playground makes of a spec: pictures, tests and the verdict on a trace.

use std::path::{Path, PathBuf};

use clap::ValueEnum;
use serde::Deserialize;

use super::uploads::{File, UploadLoader, Uploads, main_files};
use crate::analysis::lint::Purpose;
use crate::analysis::suite;
use crate::analysis::suite::{Method, TestOptions};
use crate::backend::documents::model;
use crate::backend::picture::Marks;
use crate::backend::{diagnostics, documents};
use crate::base::text::listed_names;
use crate::base::{Error, Time, Verdict};
use crate::driver::pairs::WholeFile;
use crate::driver::pictures::View;
use crate::driver::rust::{RustFile, Unit, flow_modules};
use crate::driver::traces::{Feeder, TraceFile};
use crate::driver::watching::Watched;
use crate::driver::{Compilation, Selection, is_dot, suites};
use crate::frontend::check::Loader;
use crate::frontend::syntax;
use crate::runtime::monitor::unjudged::nothing_judged;
use crate::runtime::monitor::{Columns, Report, Settings};
use crate::runtime::trace;
use crate::semantics::lower::flow::Program;
use crate::semantics::model as checked;
use crate::semantics::model::{Form, Model};
use crate::web::answer::{Answer, Item};

/// What messages call the editor's text.
pub(super) const SPEC: &str = "spec.assay";
/// A suite that costs more is for the command line.
const SUITE_COST: u64 = 100_000;

pub(super) fn compile(path: &Path, loader: &UploadLoader) -> Result<Compilation, Error> {
    let compilation = Compilation::new(&[path.into()], loader, Purpose::Use, diagnostics::plain)?;
    compilation.require_usable()?;
    Ok(compilation)
}

fn select(source: &str, item: &str) -> Result<(Selection, Compilation), Error> {
    let loader = UploadLoader::over(Uploads::of_text(Path::new(SPEC), source), &[]);
    let selection = Selection { path: SPEC.into(), names: vec![item.into()] };
    Ok((selection, compile(Path::new(SPEC), &loader)?))
}

pub(super) fn warnings(compilation: &Compilation) -> Vec<String> {
    let found = compilation.warnings().into_iter();
    found.map(|it| format!("{}: {}", compilation.sources.place(it.span()), it.message)).collect()
}

/// The usual one is first.
fn views(form: &Form) -> &'static [(&'static str, View)] {
    match form {
        Form::Model(Model::Machine(_)) => &[
            ("states", View::Usual),
            ("transition tree", View::Tree),
            ("rule dependencies", View::Rules),
        ],
        Form::Flow(_) => &[("circulation", View::Usual), ("rule dependencies", View::Rules)],
        Form::Process(_) => &[("blocks", View::Usual), ("event graph", View::Events)],
        _ => &[("usual", View::Usual)],
    }
}

pub(super) fn item_of(item: &checked::Item) -> Option<Item> {
    let kind = item.form.noun().split_once(' ')?.1;
    let views = views(&item.form).iter().map(|(name, _)| *name).collect();
    (!matches!(item.form, Form::Template(_))).then(|| Item {
        name: item.name.to_string(),
        kind,
        views,
    })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Opening {
    files: Vec<File>,
}

/// Any model as source, which is given even if it has errors.
pub(super) fn open(Opening { files }: Opening) -> Result<Answer, Error> {
    let loader = UploadLoader::over(Uploads::new(files)?, &[]);
    let paths = main_files(&loader)?;
    let [path] = &paths[..] else {
        let names = listed_names(paths.iter().map(|path| path.display()), "and");
        return Err(Error::new(format!("{names} are separate models")).help("open one of them"));
    };
    let file = loader.read(path)?;
    if file.origin.is_none() && !is_dot(&file) {
        let source = file.text.trim_start_matches('\u{feff}').to_owned();
        return Ok(Answer::Source { source, warnings: Vec::new() });
    }
    let compilation = compile(path, &loader)?;
    let whole = Selection { path: path.clone(), names: Vec::new() };
    let source = match file.origin {
        Some(_) => file.text,
        None => model::Document::new(&whole.model(&compilation)?).source(),
    };
    Ok(Answer::Source { source: syntax::tidied(source), warnings: compilation.caveats().collect() })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Drawing {
    source: String,
    item: String,
    view: Option<String>,
}

pub(super) fn draw(Drawing { source, item, view }: &Drawing) -> Result<Answer, Error> {
    let (selection, compilation) = select(source, item)?;
    let form = selection.all(&compilation, "an item", |form| Some(form.clone()))?.remove(0);
    let views = views(&form);
    let found = views.iter().find(|(name, _)| view.as_ref().is_none_or(|view| view == name));
    let (_, view) = found.ok_or_else(|| {
        Error::new(format!("{} has no such view", form.noun()))
            .help(format!("it has {}", listed_names(views.iter().map(|it| it.0), "and")))
    })?;
    Ok(Answer::Picture { svg: compilation.picture(&form, *view, &Marks::default())?.svg()? })
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Testing {
    source: String,
    item: String,
    method: Option<String>,
    #[serde(default)]
    extra_states: u16,
    #[serde(default)]
    format: Format,
}

#[derive(Clone, Copy, Default, Deserialize)]
#[serde(rename_all = "lowercase")]
enum Format {
    #[default]
    Json,
    Rust,
}

pub(super) fn tests(request: &Testing) -> Result<Answer, Error> {
    let (selection, compilation) = select(&request.source, &request.item)?;
    let (mut out, empty) = (Vec::new(), RustFile::default());
    let done = |summary, warnings, out: Vec<u8>| {
        Ok(Answer::Tests { summary, warnings, text: String::from_utf8_lossy(&out).into_owned() })
    };
    if let Some(written) = selection.parted(&compilation, WholeFile::Everything)?.written {
        match request.format {
            Format::Json => documents::suite::write_pairs(&written.name, &written.plans, &mut out)?,
            Format::Rust => {
                RustFile { pairs: Some(&written), ..empty }.write(&compilation, None, &mut out)?
            }
        }
        return done(written.summary(), Vec::new(), out);
    }
    let (models, tested) = selection.tested(&compilation)?;
    if let [flow] = &tested[..] {
        let tests = suite::flow::tests(&Program::new(flow)?, SUITE_COST)?;
        match request.format {
            Format::Json => documents::suite::write_flow(flow, &tests, &mut out)?,
            Format::Rust => {
                let modules = flow_modules(&[], &tested, Some(SUITE_COST))?;
                RustFile { flows: &modules, ..empty }.write(&compilation, None, &mut out)?;
            }
        }
        return done(suite::flow::summary(flow, &tests), Vec::new(), out);
    }
    let method = Method::from_str(request.method.as_deref().unwrap_or("auto"), false);
    let method = method.map_err(|_| {
        let known = listed_names(Method::value_variants().iter().map(|it| it.name()), "and");
        Error::new("there is no such method").help(format!("the methods are {known}"))
    })?;
    let options = TestOptions::default().method(method).extra_states(request.extra_states);
    let suite = suites::generate(&compilation, &models[0], &options, SUITE_COST, None)?;
    match request.format {
        Format::Json => documents::suite::write(&suite, &compilation.sources, &mut out)?,
        Format::Rust => {
            let unit = Unit { model: &models[0], suite: Some(&suite), has_monitor: false };
            RustFile { units: &[unit], ..empty }.write(&compilation, None, &mut out)?;
        }
    }
    done(suite.summary(), suite.remarks(&compilation.sources), out)
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Monitoring {
    source: String,
    item: String,
    trace: File,
    time_unit: Option<String>,
    #[serde(default)]
    complete: bool,
}

pub(super) fn monitor(request: &Monitoring) -> Result<Answer, Error> {
    let (selection, compilation) = select(&request.source, &request.item)?;
    let time_unit = Time::unit(request.time_unit.as_deref().unwrap_or("s")).ok_or_else(|| {
        let units = listed_names(Time::UNITS.map(|(name, _)| name), "and");
        Error::new("there is no such unit of time").help(format!("the units are {units}"))
    })?;
    let settings = Settings { complete: request.complete, time_unit, ..Settings::default() };
    let watched = Watched::selected(&selection, compilation, |_| ())?;
    let mut columns = Columns::default();
    let mut monitors = watched.monitors(&settings, &mut columns)?;
    let options = trace::Options {
        columns: Vec::new(),
        time_unit: Some(time_unit),
        decimal_mark: None,
        date_order: None,
        encoding: None,
        sorts: true,
        // A sort must never spill to a file.
        sort_bytes: usize::MAX,
    };
    let announce = |_: &str, _: &_, _| Ok(());
    let feeder = Feeder {
        columns: &columns,
        options: &options,
        reorder: Time::ZERO,
        threads: 1,
        announce: &announce,
    };
    let name = PathBuf::from(&request.trace.name);
    let trace = TraceFile::held(&name, request.trace.bytes()?.into());
    let (reading, judged) = feeder.feed(&trace, 0, &mut monitors)?;
    let items = monitors.iter().map(|monitor| monitor.report()).collect();
    let report = Report::new(vec![reading], items, settings.alpha);
    if let Some(error) = nothing_judged(&report, &[judged], &selection.path) {
        return Err(error);
    }
    let verdict = report.items.iter().map(|item| item.verdict()).max().unwrap_or(Verdict::Pass);
    let html = watched.html(&selection.path, &report, None);
    Ok(Answer::Report { verdict: verdict.name(), html })
}
