//! Splits a `.ma` file into its sections, each of which describes one model.

use rustc_hash::FxHashMap;

use super::{Entry, lines};
use crate::base::{FileId, Span};
use crate::frontend::import::foreign::context::Import;

/// The sections by their name in lower case.
pub(super) type Sections<'t> = FxHashMap<String, Section<'t>>;

pub(super) struct Section<'t> {
    /// The span of its heading.
    pub span: Span,
    pub entries: Vec<Entry<'t>>,
}

pub(super) fn read<'t>(import: &mut Import<'_>, file: FileId, text: &'t str) -> Sections<'t> {
    let mut sections = Sections::default();
    let mut current = String::new();

    for (line, span) in lines(file, text) {
        if let Some(name) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
            // A heading that comes again continues its section.
            current = name.trim().to_lowercase();
            sections.entry(current.clone()).or_insert(Section { span, entries: Vec::new() });
        } else if line.contains('#') {
            import.refuse(span, "macros and `#include` are not read", "write the text out");
        } else if let Some(section) = sections.get_mut(&current)
            && let Some(entry) = Entry::parse(line, span)
        {
            section.entries.push(entry);
        } else {
            let help = "a coupled model has `[top]`, and below it lines such as `in : port`";
            import.malformed(span, "this line is no setting of a section", help);

            // A file that starts like this is of another kind, and one error is enough.
            if sections.is_empty() {
                break;
            }
        }
    }
    sections
}
