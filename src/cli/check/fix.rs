//! `assay check --fix`

use crate::base::text::counted;
use crate::base::{Edit, Error, SafeRepairs};
use crate::cli::terminal;
use crate::driver::{Compilation, files};

/// Makes the safe repairs in the files that were asked for, and says whether there were any.
/// Of two that touch the same text, the second waits for the next round.
pub(super) fn apply(compilation: &Compilation) -> Result<bool, Error> {
    // A file that was named twice must be repaired once.
    let mut roots = compilation.roots.clone();
    roots.sort_unstable();
    roots.dedup();

    let mut has_changed = false;
    for root in roots {
        let file = compilation.sources.file(root);
        let repairs = SafeRepairs::among(&compilation.diagnostics, root);
        let Some(path) = &file.path else { continue };
        if repairs.count == 0 {
            continue;
        }

        let text = Edit::applied(&file.text, &repairs.edits);
        let is_packed = path.extension().is_some_and(|extension| extension == "gz");
        let bytes = if is_packed { None } else { file.encoding.encode(&text) };
        let Some(bytes) = bytes else {
            return Err(Error::new(format!(
                "the repairs to `{}` cannot be saved in its present form",
                file.name
            ))
            .help("save it unpacked, in UTF-8"));
        };

        files::write_whole(path, |out| Ok(out.write_all(&bytes)?))?;
        terminal::say(&format!("made {} in {}", counted(repairs.count, "repair"), file.name));
        has_changed = true;
    }
    Ok(has_changed)
}
