//! `assay fmt`

use std::path::{Path, PathBuf};

use super::common::to_standard_output;
use super::{Status, specs, terminal};
use crate::backend::diagnostics;
use crate::base::text::{counted, printable};
use crate::base::{Error, SourceFile, Sources, decode};
use crate::driver::{files, is_dot};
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

enum Outcome {
    Unchanged,
    Changed,
    SyntaxError,
}

const STANDARD_INPUT: &str = "-";

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let paths = specs::among(&self.paths, Path::to_owned)?;
        let (mut changed, mut broken, mut failed) = (0, 0, 0);
        for path in &paths {
            match self.format(path) {
                Ok(Outcome::Unchanged) => {}
                Ok(Outcome::Changed) => changed += 1,
                Ok(Outcome::SyntaxError) => broken += 1,
                Err(error) if error.is_closed_pipe() => return Err(error),
                Err(error) => {
                    terminal::report(error);
                    failed += 1;
                }
            }
        }
        if paths != [Path::new(STANDARD_INPUT)] {
            let verb = if self.check { "would change" } else { "changed" };
            let mut summary = format!("{verb} {changed} of {}", counted(paths.len(), "file"));
            if broken + failed > 0 {
                summary += &format!("; {} could not be formatted", broken + failed);
            }
            terminal::say(&summary);
        }
        Ok(match () {
            () if failed > 0 => Status::Trouble,
            () if broken > 0 || self.check && changed > 0 => Status::Finding,
            () => Status::Done,
        })
    }

    fn format(&self, path: &Path) -> Result<Outcome, Error> {
        let mut sources = Sources::default();
        let (file, bytes) = read(path)?;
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
        let has_changed = formatted != bytes;
        if self.check {
            if has_changed {
                to_standard_output(|out| Ok(out.write_all(difference(file, &text).as_bytes())?))?;
            }
        } else if path == STANDARD_INPUT {
            to_standard_output(|out| Ok(out.write_all(&formatted)?))?;
        } else if has_changed {
            files::write_whole(path, |out| Ok(out.write_all(&formatted)?))?;
        }
        Ok(if has_changed { Outcome::Changed } else { Outcome::Unchanged })
    }
}

/// A file of Assay source, and its bytes.
fn read(path: &Path) -> Result<(SourceFile, Vec<u8>), Error> {
    let is_piped = path == STANDARD_INPUT;
    let name = if is_piped { "<stdin>".into() } else { path.display().to_string() };
    let refusal = |why: &str| Error::new(format!("`{name}` {why}"));
    let foreign = || {
        refusal("is not Assay source").help("`assay import` turns another tool's model into a spec")
    };
    let bytes = if is_piped { files::read_standard_input()? } else { files::read_packed(path)? };
    if files::is_gzipped(&bytes) {
        return Err(refusal("is packed with gzip").help("unpack it with `gunzip` to format it"));
    }
    let is_json = path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("json"));
    if is_json || Tool::of(path).is_some() {
        return Err(foreign());
    }
    let (text, encoding) =
        decode(&bytes).map_err(|why| refusal(&why).help("save it as text in UTF-8"))?;
    let file = SourceFile::new(name.clone(), Some(path.to_owned()), text, encoding);
    if is_dot(&file) { Err(foreign()) } else { Ok((file, bytes)) }
}

/// The lines from the first that would change, as they are and as they would be.
fn difference(file: &SourceFile, formatted: &str) -> String {
    const SHOWN: usize = 8;
    let [old, new] = [&file.text, formatted].map(|text| Vec::from_iter(text.split_inclusive('\n')));
    let start = old.iter().zip(&new).take_while(|(old, new)| old == new).count();
    let [old, new] = [&old[start..], &new[start..]];
    let same_end =
        old.iter().rev().zip(new.iter().rev()).take_while(|(old, new)| old == new).count();
    let [old, new] = [old, new].map(|lines| &lines[..lines.len() - same_end]);
    let mut text = format!("{}:{}: not formatted", printable(&file.name), start + 1);
    if old.iter().map(|line| line.trim_end()).eq(new.iter().map(|line| line.trim_end())) {
        return text + ": the ends of lines differ\n";
    }
    text.push('\n');
    // The first change ends where the two have a line in common again.
    let rejoins = (1..2 * SHOWN).flat_map(|sum| (0..=sum).map(move |at| (at, sum - at)));
    let (removed, added) = rejoins
        .into_iter()
        .find(|&(a, b)| old.get(a).is_some_and(|line| new.get(b) == Some(line)))
        .unwrap_or((SHOWN, SHOWN));
    for (sign, lines, count) in [('-', old, removed), ('+', new, added)] {
        for line in lines.iter().take(count) {
            text += &format!("{sign}{}\n", printable(line.trim_end_matches(['\r', '\n'])));
        }
    }
    text
}
