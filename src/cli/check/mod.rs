//! `assay check`

use std::path::PathBuf;

use super::common::{Reading, to_standard_output};
use super::{Status, fix, specs, terminal};
use crate::analysis::lint::Purpose;
use crate::backend::{diagnostics, documents};
use crate::base::text::{closest, counted, listed};
use crate::base::{Code, Diagnostic, Error, Severity};
use crate::driver::{Compilation, Selection};

/// Type-check and lint files or folders
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay check specs --deny warnings")]
pub(super) struct Arguments {
    /// Files, or folders to search for `.assay` files
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// How to print findings; `json` goes to standard output, the others to standard error
    #[arg(long, value_enum, default_value_t, value_name = "FORMAT")]
    message_format: MessageFormat,
    /// Make `warnings`, or the findings with one code, errors; may be repeated
    #[arg(long, value_name = "WHAT", value_parser = parse_denial)]
    deny: Vec<Denial>,
    /// Make the repairs that cannot change meaning, then check again
    #[arg(long)]
    fix: bool,
    #[command(flatten)]
    reading: Reading,
}

#[derive(Clone, Copy, Default, PartialEq, Eq, clap::ValueEnum)]
enum MessageFormat {
    /// Excerpts with labels, in colour on a terminal
    #[default]
    Human,
    /// The same in ASCII
    Plain,
    /// One line each
    Short,
    /// One object a line
    Json,
}

#[derive(Clone, Copy)]
enum Denial {
    Warnings,
    Code(Code),
}

fn parse_denial(text: &str) -> Result<Denial, String> {
    let known = || Code::ALL.iter().map(|code| code.name()).chain(["warnings"]);
    match Code::from_name(text) {
        Some(code) => Ok(Denial::Code(code)),
        None if text == "warnings" => Ok(Denial::Warnings),
        None => Err(closest(text, known())
            .first()
            .map_or("give `warnings`, or a code that `assay explain` lists".into(), |guess| {
                format!("did you mean `{guess}`?")
            })),
    }
}

/// One repair can uncover the next mistake, as a mended line is checked for the first time.
const FIX_ROUNDS: usize = 10;

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let paths = specs::among(&self.paths, |path| Selection::parse(path).path)?;
        let loader = self.reading.loader();
        let compile = || Compilation::new(&paths, &loader, Purpose::Review, diagnostics::human);
        let mut compilation = compile()?;
        for _ in 0..if self.fix { FIX_ROUNDS } else { 0 } {
            if !fix::apply(&compilation)? {
                break;
            }
            compilation = compile()?;
        }
        loader.unmatched_labels().iter().for_each(|warning| terminal::warn(warning));
        let (sources, found) = (&compilation.sources, &mut compilation.diagnostics);
        found.iter_mut().for_each(|finding| self.escalate(finding));
        let status =
            if found.iter().any(Diagnostic::is_error) { Status::Finding } else { Status::Done };
        match self.message_format {
            MessageFormat::Human => terminal::show(&diagnostics::human(sources, found)),
            MessageFormat::Plain => terminal::show(&diagnostics::plain(sources, found)),
            MessageFormat::Short => terminal::show(&diagnostics::short(sources, found)),
            MessageFormat::Json => to_standard_output(|out| {
                Ok(found
                    .iter()
                    .try_for_each(|finding| documents::diagnostic::write(sources, finding, out))?)
            })?,
        }
        if matches!(self.message_format, MessageFormat::Human | MessageFormat::Plain) {
            terminal::say(&summary(found, paths.len()));
        }
        // The program ends here, and freeing a large spec piece by piece takes a tenth of its time.
        std::mem::forget(compilation);
        Ok(status)
    }

    fn escalate(&self, finding: &mut Diagnostic) {
        let denies = |denial: &Denial| match denial {
            Denial::Warnings => finding.severity == Severity::Warning,
            Denial::Code(code) => *code == finding.code,
        };
        if !finding.is_error() && self.deny.iter().any(denies) {
            finding.severity = Severity::Error;
            finding.notes.push("`--deny` makes this an error".into());
        }
    }
}

fn summary(found: &[Diagnostic], files: usize) -> String {
    let tally = |severity: Severity| {
        let count = found.iter().filter(|finding| finding.severity == severity).count();
        (count > 0).then(|| counted(count, severity.name()))
    };
    let tallies: Vec<String> = [Severity::Error, Severity::Warning, Severity::Note]
        .into_iter()
        .filter_map(tally)
        .collect();
    let mut summary = format!(
        "checked {}: {}",
        counted(files, "file"),
        if tallies.is_empty() { "no findings".into() } else { listed(tallies, "and") }
    );
    let fixable =
        found.iter().filter(|finding| finding.fixes.iter().any(|fix| fix.automatic)).count();
    if fixable > 0 {
        summary += &format!("; `assay check --fix` can repair {fixable}");
    } else if let Some(first) = found.first() {
        summary += &format!("; `assay explain {}` says more", first.code.name());
    }
    summary
}
