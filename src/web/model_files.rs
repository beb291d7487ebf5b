//! Telling by its name whether a file, of an exercise or of an upload, is a model.

use std::path::Path;

use crate::frontend::import::Tool;

/// Whether the path is or lies in something that operating systems and archivers leave beside a
/// user's own files.
pub(super) fn is_hidden(path: &Path) -> bool {
    path.iter().any(|step| step.as_encoded_bytes().starts_with(b".") || step == "__MACOSX")
}

/// Whether the name is that of a file which Assay reads, gzipped or not.
pub(super) fn is_model(path: &Path) -> bool {
    let name = path.to_string_lossy().to_lowercase();
    let (_, extension) = name.trim_end_matches(".gz").rsplit_once('.').unwrap_or_default();
    !is_hidden(path) && Tool::model_extensions().any(|known| known == extension)
}

/// The extensions of models, as a list for a message.
pub(super) fn model_endings() -> String {
    let endings: Vec<String> =
        Tool::model_extensions().map(|extension| format!("`.{extension}`")).collect();
    endings.join(", ")
}
