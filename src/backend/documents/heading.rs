//! The two keys that say what a stored document is: `format` and `version`.

use serde::Deserialize;

use super::VERSION;

/// Checks that a JSON document is of the format `wanted`, in the present version. The error says
/// what it is instead.
///
/// A reader calls this first, so that a document of another kind is named as such, and not refused
/// for whichever key happens to be unknown.
pub(super) fn require_format(json: &str, wanted: &str) -> Result<(), String> {
    let Heading { format, version } = serde_json::from_str(json).map_err(|why| why.to_string())?;
    if format != wanted || version != VERSION {
        return Err(format!(
            "it is version {version} of `{format}`, not version {VERSION} of `{wanted}`"
        ));
    }
    Ok(())
}

#[derive(Deserialize)]
struct Heading {
    format: String,
    version: u32,
}
