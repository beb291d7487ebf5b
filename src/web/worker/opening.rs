//! Opening an uploaded model, in any format, as source for the editor.

use serde::Deserialize;

use super::compiling::compile;
use super::uploads::{File, UploadLoader, Uploads, main_files};
use crate::backend::documents::model;
use crate::base::Error;
use crate::base::text::listed_names;
use crate::driver::Selection;
use crate::driver::loader::is_dot;
use crate::frontend::check::Loader;
use crate::frontend::syntax;
use crate::web::answer::Answer;

const BYTE_ORDER_MARK: char = '\u{feff}';

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Opening {
    files: Vec<File>,
}

pub(super) fn open(Opening { files }: Opening) -> Result<Answer, Error> {
    let loader = UploadLoader::over(Uploads::new(files)?, &[]);
    let paths = main_files(&loader)?;
    let [path] = &paths[..] else {
        let names = listed_names(paths.iter().map(|path| path.display()), "and");
        return Err(Error::new(format!("{names} are separate models")).help("open one of them"));
    };

    // Assay source is opened even if it has errors, since the editor is the place to fix them.
    let file = loader.read(path)?;
    let is_translated = file.origin.is_some();
    if !is_translated && !is_dot(&file) {
        let source = file.text.trim_start_matches(BYTE_ORDER_MARK).to_owned();
        return Ok(Answer::Source { source, warnings: Vec::new() });
    }

    // Another tool's model is source once it is read. DOT must be printed from its checked model.
    let compilation = compile(path, &loader)?;
    let source = if is_translated {
        file.text
    } else {
        let whole_file = Selection { path: path.clone(), names: Vec::new() };
        model::Document::new(&whole_file.model(&compilation)?).source()
    };
    Ok(Answer::Source {
        source: syntax::format_generated(source),
        warnings: compilation.caveats().collect(),
    })
}
