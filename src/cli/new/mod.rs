//! `assay new`

use std::fs;
use std::path::{Path, PathBuf};

use super::Status;
use super::common::to_standard_output;
use crate::backend::codegen::rust::names::is_keyword;
use crate::base::Error;
use crate::base::text::printable;

const FILES: [(&str, &str); 6] = [
    ("Cargo.toml", include_str!("manifest.toml.in")),
    (".gitignore", "/target\n"),
    ("build.rs", include_str!("build.rs.in")),
    ("specs/lamp.assay", include_str!("lamp.assay")),
    ("src/lib.rs", include_str!("lib.rs.in")),
    ("tests/lamp.rs", include_str!("test.rs.in")),
];

/// Crates that the new one, or its test, could not tell from itself.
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
        let (folder, name) = (&self.name, crate_name(&self.name)?);
        if folder.symlink_metadata().is_ok() {
            return Err(Error::new(format!("`{}` is there already", folder.display()))
                .help("choose another name; `assay new` overwrites nothing"));
        }
        let source = source(self.source.as_deref())?;
        let filled = |template: &str| {
            let named = template.replace("__PACKAGE__", name);
            named.replace("__CRATE__", &name.replace('-', "_")).replace("__SOURCE__", &source)
        };
        let parent = folder.parent().filter(|it| *it != Path::new("")).unwrap_or(Path::new("."));
        let write = || {
            let scratch = tempfile::Builder::new().prefix(".assay-").tempdir_in(parent)?;
            let draft = scratch.path().join(name);
            for (file, template) in FILES {
                let path = draft.join(file);
                fs::create_dir_all(path.parent().unwrap_or(&draft))?;
                fs::write(path, filled(template))?;
            }
            fs::rename(draft, folder)
        };
        write().map_err(|cause| Error::io("write", folder, &cause.kind().into()))?;
        let shown = folder.display().to_string();
        let text = format!(
            "Made `{0}`, which takes Assay from `{1}`.\nThe spec is {0}/specs/lamp.assay. Run `cargo test` in the folder.\n",
            printable(&shown),
            printable(&source)
        );
        to_standard_output(|out| Ok(out.write_all(text.as_bytes())?))?;
        Ok(Status::Done)
    }
}

fn crate_name(folder: &Path) -> Result<&str, Error> {
    let is_allowed = |name: &&str| {
        name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || matches!(c, '-' | '_'))
            && !is_keyword(name)
            && !TAKEN.contains(&&*name.replace('-', "_"))
    };
    folder.file_name().and_then(|name| name.to_str()).filter(is_allowed).ok_or_else(|| {
        Error::new(format!("`{}` cannot be the name of a crate", folder.display())).help(
            "start with a letter, go on with letters, digits, `-` and `_`, and avoid `assay` and Rust's own words",
        )
    })
}

/// The key of the dependency that says where it is.
fn source(given: Option<&str>) -> Result<String, Error> {
    // A JSON string is also a TOML string.
    let entry = |key: &str, value: &str| format!("{key} = {}", serde_json::Value::from(value));
    let is_package = |folder: &Path| folder.join("Cargo.toml").is_file();
    let own = Path::new(env!("CARGO_MANIFEST_DIR"));
    let is_from_registry = own.ancestors().any(|it| it.ends_with("registry/src"));
    match given {
        Some(url) if url.contains("://") => Ok(entry("git", url)),
        Some(folder) => match fs::canonicalize(folder).ok().filter(|it| is_package(it)) {
            Some(folder) => Ok(entry("path", &folder.to_string_lossy())),
            None => Err(Error::new(format!("`{folder}` has no Cargo.toml"))
                .help("give `--source` the folder of Assay's source, or a git URL")),
        },
        None if is_from_registry => Ok(entry("version", env!("CARGO_PKG_VERSION"))),
        None if is_package(own) => Ok(entry("path", &own.to_string_lossy())),
        None => Err(Error::new("the source that this program was built from is gone")
            .help("give `--source` the folder of Assay's source, or a git URL")),
    }
}
