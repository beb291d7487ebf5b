//! The request `assay/draw`: the picture of the item at a position, as the editor now has it.

use serde_json::{Value, json};

use super::documents::Documents;
use super::uris;
use crate::analysis::lint::Purpose;
use crate::backend::diagnostics;
use crate::backend::picture::Marks;
use crate::base::Error;
use crate::driver::Compilation;

/// Draws the last item whose name is on `line` or above it, or else the first item. Lines count
/// from 0.
pub(super) fn draw(documents: &Documents, uri: &str, line: u32) -> Result<Value, Error> {
    let paths = [uris::path_of(uri)];
    let loader = documents.loader();
    let compilation = Compilation::new(&paths, &loader, Purpose::Use, diagnostics::short)?;
    compilation.require_usable()?;

    // A source file counts its lines from 1.
    let file = compilation.sources.file(compilation.roots[0]);
    let items = &compilation.root().items;
    let above = items.iter().rfind(|item| file.line(item.name.span.start) - 1 <= line as usize);
    let Some(item) = above.or(items.first()) else { return Ok(Value::Null) };

    let svg = compilation.svg(&item.form, &Marks::default())?;
    Ok(json!({ "item": item.name.as_str(), "svg": svg }))
}
