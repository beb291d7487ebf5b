//! `assay new`

use std::path::{Path, PathBuf};
use std::{fs, io};

use super::Status;
use super::common::print;
use crate::backend::codegen::rust::names::is_keyword;
use crate::base::Error;
use crate::base::text::printable;

/// The path and the template of each file of the new crate.
const FILES: [(&str, &str); 6] = [
    ("Cargo.toml", include_str!("manifest.toml.in")),
    (".gitignore", "/target\n"),
    ("build.rs", include_str!("build.rs.in")),
    ("specs/lamp.assay", include_str!("lamp.assay")),
    ("src/lib.rs", include_str!("lib.rs.in")),
    ("tests/lamp.rs", include_str!("test.rs.in")),
];

/// The names that would clash with a crate that the new one uses, or with a folder of Cargo's.
const TAKEN: [&str; 8] = ["assay", "assay_spec", "std", "core", "alloc", "test", "build", "deps"];

/// Make a Rust crate with a spec, some code, and the tests that hold the code to the spec
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay new hallway && cd hallway && cargo test")]
pub(super) struct Arguments {
    /// The folder to make. Its last part names the crate
    name: PathBuf,
    /// Where the crate gets Assay: a folder or a git URL [default: where this program came from]
    #[arg(long, value_name = "SOURCE")]
    source: Option<String>,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let folder = &self.name;
        let name = crate_name(folder)?;

        // Unlike `exists`, this also finds a symbolic link that leads nowhere.
        if folder.symlink_metadata().is_ok() {
            return Err(Error::new(format!("`{}` is there already", folder.display()))
                .help("choose another name; `assay new` overwrites nothing"));
        }

        let source = dependency_source(self.source.as_deref())?;
        // Only the kind of an error is kept, since its text may have the temporary folder's name.
        write_crate(folder, name, &source)
            .map_err(|cause| Error::io("write", folder, &cause.kind().into()))?;

        let shown = folder.display().to_string();
        let shown = printable(&shown);
        let source = printable(&source);
        print(format!(
            "Made `{shown}`, which takes Assay from `{source}`.\nThe spec is {shown}/specs/lamp.assay. Run `cargo test` in the folder.\n"
        ))?;
        Ok(Status::Done)
    }
}

/// Writes the crate beside `folder` and then renames it, so that a failure leaves no half of it.
fn write_crate(folder: &Path, name: &str, source: &str) -> io::Result<()> {
    let parent = match folder.parent() {
        Some(parent) if parent != Path::new("") => parent,
        _ => Path::new("."),
    };
    let scratch = tempfile::Builder::new().prefix(".assay-").tempdir_in(parent)?;
    let draft = scratch.path().join(name);

    for (file, template) in FILES {
        let text = template
            .replace("__PACKAGE__", name)
            .replace("__CRATE__", &name.replace('-', "_"))
            .replace("__SOURCE__", source);

        let path = draft.join(file);
        fs::create_dir_all(path.parent().unwrap_or(&draft))?;
        fs::write(path, text)?;
    }
    fs::rename(draft, folder)
}

fn crate_name(folder: &Path) -> Result<&str, Error> {
    match folder.file_name().and_then(|name| name.to_str()) {
        Some(name) if is_allowed_name(name) => Ok(name),
        _ => {
            let help = "start with a letter, go on with letters, digits, `-` and `_`, and avoid `assay` and Rust's own words";
            Err(Error::new(format!("`{}` cannot be the name of a crate", folder.display()))
                .help(help))
        }
    }
}

fn is_allowed_name(name: &str) -> bool {
    name.starts_with(|c: char| c.is_ascii_alphabetic())
        && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'))
        && !is_keyword(name)
        && !TAKEN.contains(&name.replace('-', "_").as_str())
}

const SOURCE_HELP: &str = "give `--source` the folder of Assay's source, or a git URL";

/// The entry of the manifest that says where Assay comes from, such as `path = "/src/assay"`.
fn dependency_source(given: Option<&str>) -> Result<String, Error> {
    let Some(given) = given else { return own_source() };
    if given.contains("://") {
        return Ok(toml_entry("git", given));
    }

    match fs::canonicalize(given) {
        Ok(folder) if is_package(&folder) => Ok(toml_entry("path", &folder.to_string_lossy())),
        _ => Err(Error::new(format!("`{given}` has no Cargo.toml")).help(SOURCE_HELP)),
    }
}

/// The entry for the source that this program was built from.
fn own_source() -> Result<String, Error> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"));

    // Cargo unpacks what it gets from a registry below `registry/src`.
    if folder.ancestors().any(|ancestor| ancestor.ends_with("registry/src")) {
        Ok(toml_entry("version", env!("CARGO_PKG_VERSION")))
    } else if is_package(folder) {
        Ok(toml_entry("path", &folder.to_string_lossy()))
    } else {
        Err(Error::new("the source that this program was built from is gone").help(SOURCE_HELP))
    }
}

fn is_package(folder: &Path) -> bool {
    folder.join("Cargo.toml").is_file()
}

fn toml_entry(key: &str, value: &str) -> String {
    // A JSON string is also a TOML string.
    format!("{key} = {}", serde_json::Value::from(value))
}
