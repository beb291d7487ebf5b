//! `assay check`: shows all that the checker and the lints find.

mod fix;

use std::path::PathBuf;

use super::common::{Reading, specs, to_standard_output};
use super::{Status, terminal};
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

/// The findings that one `--deny` makes errors.
#[derive(Clone, Copy)]
enum Denial {
    Warnings,
    Code(Code),
}

impl Denial {
    fn covers(self, finding: &Diagnostic) -> bool {
        match self {
            Self::Warnings => finding.severity == Severity::Warning,
            Self::Code(code) => code == finding.code,
        }
    }
}

fn parse_denial(text: &str) -> Result<Denial, String> {
    if let Some(code) = Code::from_name(text) {
        return Ok(Denial::Code(code));
    }
    if text == "warnings" {
        return Ok(Denial::Warnings);
    }

    let known = Code::ALL.iter().map(|code| code.name()).chain(["warnings"]);
    match closest(text, known).first() {
        Some(guess) => Err(format!("did you mean `{guess}`?")),
        None => Err("give `warnings`, or a code that `assay explain` lists".to_owned()),
    }
}

/// One repair can uncover the next mistake, as a repaired line is checked for the first time.
const FIX_ROUNDS: usize = 10;

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        // Whole files are checked, so any `#Item` is dropped.
        let paths = specs::among(&self.paths, |path| Selection::parse(path).path)?;
        let mut compilation = self.compile(&paths)?;
        for finding in &mut compilation.diagnostics {
            self.escalate(finding);
        }

        self.show(&compilation, paths.len())?;
        let has_errors = compilation.diagnostics.iter().any(Diagnostic::is_error);

        // The program ends here, and freeing a large spec piece by piece takes a tenth of its time.
        std::mem::forget(compilation);
        Ok(if has_errors { Status::Finding } else { Status::Done })
    }

    /// Compiles the files. With `--fix`, the result is that of the repaired files.
    fn compile(&self, paths: &[PathBuf]) -> Result<Compilation, Error> {
        let loader = self.reading.loader();
        let compile = || Compilation::new(paths, &loader, Purpose::Review, diagnostics::human);

        let mut compilation = compile()?;
        if self.fix {
            for _ in 0..FIX_ROUNDS {
                let has_changed = fix::apply(&compilation)?;
                if !has_changed {
                    break;
                }
                compilation = compile()?;
            }
        }

        for warning in loader.unmatched_labels() {
            terminal::warn(&warning);
        }
        Ok(compilation)
    }

    /// Makes the finding an error if `--deny` covers it.
    fn escalate(&self, finding: &mut Diagnostic) {
        if !finding.is_error() && self.deny.iter().any(|denial| denial.covers(finding)) {
            finding.severity = Severity::Error;
            finding.notes.push("`--deny` makes this an error".into());
        }
    }

    fn show(&self, compilation: &Compilation, file_count: usize) -> Result<(), Error> {
        let sources = &compilation.sources;
        let findings = &compilation.diagnostics;
        match self.message_format {
            MessageFormat::Human => terminal::show(&diagnostics::human(sources, findings)),
            MessageFormat::Plain => terminal::show(&diagnostics::plain(sources, findings)),
            MessageFormat::Short => terminal::show(&diagnostics::short(sources, findings)),
            MessageFormat::Json => to_standard_output(|out| {
                for finding in findings {
                    documents::diagnostic::write(sources, finding, out)?;
                }
                Ok(())
            })?,
        }

        // The other formats are for programs, which expect one finding on each line.
        if matches!(self.message_format, MessageFormat::Human | MessageFormat::Plain) {
            terminal::say(&summary(findings, file_count));
        }
        Ok(())
    }
}

/// The last line: how many findings there are, and a command to try next.
fn summary(findings: &[Diagnostic], file_count: usize) -> String {
    let mut counts = Vec::new();
    for severity in [Severity::Error, Severity::Warning, Severity::Note] {
        let count = findings.iter().filter(|finding| finding.severity == severity).count();
        if count > 0 {
            counts.push(counted(count, severity.name()));
        }
    }
    let counts = if counts.is_empty() { "no findings".into() } else { listed(counts, "and") };
    let mut summary = format!("checked {}: {counts}", counted(file_count, "file"));

    let fixable =
        findings.iter().filter(|finding| finding.fixes.iter().any(|fix| fix.automatic)).count();
    if fixable > 0 {
        summary += &format!("; `assay check --fix` can repair {fixable}");
    } else if let Some(first) = findings.first() {
        summary += &format!("; `assay explain {}` says more", first.code.name());
    }
    summary
}
