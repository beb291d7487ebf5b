//! `assay fmt`

use std::path::{Path, PathBuf};

use super::common::{print, specs};
use super::{Status, terminal};
use crate::backend::diagnostics;
use crate::base::text::{counted, printable};
use crate::base::{Error, SourceFile, Sources, decode};
use crate::driver::files;
use crate::driver::loader::is_dot;
use crate::frontend::import::Tool;
use crate::frontend::syntax;

/// Lay out specs in the one style
#[derive(clap::Args)]
#[command(
    after_help = "Examples:\n  assay fmt specs\n  assay fmt --check\n  assay fmt - < door.assay"
)]
pub(super) struct Arguments {
    /// Files, folders to search for `.assay` files, or `-` for standard input and output
    #[arg(default_value = ".")]
    paths: Vec<PathBuf>,
    /// Write nothing; show what would change, and exit with 1 if anything would
    #[arg(long)]
    check: bool,
}

/// What formatting made of one file. With `--check`, a change is only reported.
enum Outcome {
    Unchanged,
    Changed,
    SyntaxError,
}

/// The numbers of files, by what became of them.
#[derive(Default)]
struct Counts {
    changed: usize,
    with_syntax_errors: usize,
    /// Those that could not be read or written, or are not Assay source.
    failed: usize,
}

const STANDARD_INPUT: &str = "-";

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let paths = specs::among(&self.paths, Path::to_owned)?;

        // One bad file does not keep the others from being formatted.
        let mut counts = Counts::default();
        for path in &paths {
            match self.format(path) {
                Ok(Outcome::Unchanged) => {}
                Ok(Outcome::Changed) => counts.changed += 1,
                Ok(Outcome::SyntaxError) => counts.with_syntax_errors += 1,
                Err(error) if error.is_closed_pipe() => return Err(error),
                Err(error) => {
                    terminal::report(error);
                    counts.failed += 1;
                }
            }
        }

        let is_filter = paths == [Path::new(STANDARD_INPUT)];
        if !is_filter {
            terminal::say(&self.summary(&counts, paths.len()));
        }

        if counts.failed > 0 {
            Ok(Status::Error)
        } else if counts.with_syntax_errors > 0 || (self.check && counts.changed > 0) {
            Ok(Status::Finding)
        } else {
            Ok(Status::Done)
        }
    }

    fn summary(&self, counts: &Counts, file_count: usize) -> String {
        let verb = if self.check { "would change" } else { "changed" };
        let mut summary = format!("{verb} {} of {}", counts.changed, counted(file_count, "file"));

        let unformatted = counts.with_syntax_errors + counts.failed;
        if unformatted > 0 {
            summary += &format!("; {unformatted} could not be formatted");
        }
        summary
    }

    fn format(&self, path: &Path) -> Result<Outcome, Error> {
        let (file, bytes) = read(path)?;
        let mut sources = Sources::default();
        let id = sources.add(file);
        let file = sources.file(id);

        let text = match syntax::format(id, &file.text) {
            Ok(text) => text,
            Err(errors) => {
                terminal::show(&diagnostics::human(&sources, &errors));
                return Ok(Outcome::SyntaxError);
            }
        };
        let formatted = file.encoding.encode(&text).ok_or_else(|| {
            Error::new(format!("`{}` cannot be saved in its present encoding", file.name))
                .help("save it in UTF-8")
        })?;

        // As a filter, the command prints its input even if nothing has changed. A file is written
        // only if it changes.
        let has_changed = formatted != bytes;
        if self.check {
            if has_changed {
                print(first_difference(file, &text))?;
            }
        } else if path == STANDARD_INPUT {
            print(&formatted)?;
        } else if has_changed {
            files::write_whole(path, |out| Ok(out.write_all(&formatted)?))?;
        }
        Ok(if has_changed { Outcome::Changed } else { Outcome::Unchanged })
    }
}

/// Reads a file of Assay source, and gives its bytes too. It refuses the other formats that a
/// command takes as a spec, since none of them could be written back.
fn read(path: &Path) -> Result<(SourceFile, Vec<u8>), Error> {
    let is_piped = path == STANDARD_INPUT;
    let name = if is_piped { "<stdin>".into() } else { path.display().to_string() };
    let refusal = |why: &str| Error::new(format!("`{name}` {why}"));
    let not_source = || {
        refusal("is not Assay source").help("`assay import` turns another tool's model into a spec")
    };

    let bytes = if is_piped { files::read_standard_input()? } else { files::read_packed(path)? };
    if files::is_gzipped(&bytes) {
        return Err(refusal("is packed with gzip").help("unpack it with `gunzip` to format it"));
    }
    let is_json = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    if is_json || Tool::of(path).is_some() {
        return Err(not_source());
    }

    // DOT may be known only by its first words, so it is refused after decoding.
    let (text, encoding) =
        decode(&bytes).map_err(|why| refusal(&why).help("save it as text in UTF-8"))?;
    let file = SourceFile::new(name.clone(), Some(path.to_owned()), text, encoding);
    if is_dot(&file) {
        return Err(not_source());
    }
    Ok((file, bytes))
}

/// The place of the first change, and its lines as they are and as they would be.
fn first_difference(file: &SourceFile, formatted: &str) -> String {
    let old: Vec<&str> = file.text.split_inclusive('\n').collect();
    let new: Vec<&str> = formatted.split_inclusive('\n').collect();

    // The common start is cut off first, so that the common end cannot overlap it.
    let start = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
    let old = &old[start..];
    let new = &new[start..];
    let end = old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
    let old = &old[..old.len() - end];
    let new = &new[..new.len() - end];

    // If only the ends of lines differ, the two versions would look the same.
    let mut text = format!("{}:{}: not formatted", printable(&file.name), start + 1);
    if old.iter().map(|line| line.trim_end()).eq(new.iter().map(|line| line.trim_end())) {
        return text + ": the ends of lines differ\n";
    }

    text.push('\n');
    let Change { removed, added } = first_change(old, new);
    for line in old.iter().take(removed) {
        text += &signed('-', line);
    }
    for line in new.iter().take(added) {
        text += &signed('+', line);
    }
    text
}

/// The size of a change, in lines.
struct Change {
    removed: usize,
    added: usize,
}

/// How many lines of each version are shown of a change whose end is not found.
const LINES_SHOWN: usize = 8;

/// The smallest change at the start after which the two versions have a line in common again.
fn first_change(old: &[&str], new: &[&str]) -> Change {
    for size in 1..2 * LINES_SHOWN {
        for removed in 0..=size {
            let added = size - removed;
            if old.get(removed).is_some_and(|line| new.get(added) == Some(line)) {
                return Change { removed, added };
            }
        }
    }
    Change { removed: LINES_SHOWN, added: LINES_SHOWN }
}

fn signed(sign: char, line: &str) -> String {
    format!("{sign}{}\n", printable(line.trim_end_matches(['\r', '\n'])))
}
