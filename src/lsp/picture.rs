//! The request `assay/draw`: the picture of the item at a position, as the editor now has it.

use serde_json::{Value, json};

use super::disk;
use super::documents::Documents;
use crate::analysis::lint::Purpose;
use crate::backend::diagnostics;
use crate::backend::picture::Marks;
use crate::base::Error;
use crate::driver::Compilation;

/// The item is the last that starts on `line` or before it, else the first. Lines count from 0.
pub(super) fn draw(documents: &Documents, uri: &str, line: u32) -> Result<Value, Error> {
    let (path, files) = (disk::path_of(uri), documents.files());
    let compilation = Compilation::new(&[path], &files, Purpose::Use, diagnostics::short)?;
    compilation.require_usable()?;
    let (items, file) = (&compilation.root().items, compilation.sources.file(compilation.roots[0]));
    let above = items.iter().rfind(|item| file.line(item.name.span.start) - 1 <= line as usize);
    let Some(item) = above.or(items.first()) else { return Ok(Value::Null) };
    let svg = compilation.svg(&item.form, &Marks::default())?;
    Ok(json!({ "item": item.name.as_str(), "svg": svg }))
}
