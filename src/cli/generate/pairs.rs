//! `assay gen pairs`

use std::path::{Component, Path, PathBuf};

use super::common::{Destination, Reading};
use super::gen_tests::Choice;
use super::{Status, terminal};
use crate::analysis::suite::Method;
use crate::analysis::suite::pairs::derive::derive;
use crate::backend::codegen;
use crate::base::text::counted;
use crate::base::{Error, Time, limits, meter};
use crate::driver::is_dot;
use crate::driver::wording::COMMAND_LINE;
use crate::frontend::syntax::tidied;
use crate::semantics::notation::spell_name;

/// Derive a machine's minimal pairs, and the scenarios that chain them, as Assay source
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay gen pairs adders.assay#Ordered -o ordered_pairs.assay")]
pub(super) struct Arguments {
    /// FILE or FILE#Item
    spec: PathBuf,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
    #[command(flatten)]
    choice: Choice,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let (selection, compilation) = self.reading.compile(&self.spec)?;
        let (model, mut options) =
            (selection.model(&compilation)?, self.choice.options(Time::ZERO));
        // The tour's long chains show what a program remembers beyond the machine's states.
        options.methods.extend((options.methods == [Method::Auto]).then_some(Method::Tour));
        let suite = self.choice.generate(
            (&self.reading, &self.destination),
            &compilation,
            &model,
            &options,
            limits::DERIVED_SUITE_COST,
        )?;
        let network = compilation.network(&model)?;
        let allowance =
            meter::Allowance { ticks: options.allowance().ticks / 3, ..options.allowance() };
        let derived =
            meter::within(allowance, || derive(&network, &suite)).map_err(|exhausted| {
                let job = format!("cannot derive pairs from `{}`", model.name());
                compilation.error(job, &[*COMMAND_LINE.too_large(&model, exhausted)])
            })?;
        let derived = derived.map_err(|halt| {
            compilation
                .error(format!("cannot run `{}`", model.name()), &[halt.into_diagnostic(&network)])
        })?;
        if derived.scenarios.is_empty() {
            return Err(Error::new("the change affects no test, so there are no pairs")
                .help("leave out `--changed-from`"));
        }
        let home = model.name().span.file;
        let file = compilation.sources.file(home);
        let import = match &file.path {
            _ if !self.reading.reads_plainly(file) => {
                return Err(Error::new(format!("a spec cannot import `{}` as it is read here", selection.path.display())).help("write it as source with `assay gen model --format assay`, and derive the pairs from that"));
            }
            Some(path) => {
                let path = serde_json::Value::from(relative(path, self.destination.folder())?);
                let alias =
                    is_dot(file).then(|| format!(" as {}", spell_name(model.name().as_str())));
                format!("import {path}{}", alias.unwrap_or_default())
            }
            None => format!("import {}", file.name),
        };
        let taken = compilation.program.modules[home.index()]
            .items
            .iter()
            .map(|item| item.name.to_string())
            .collect();
        let source = codegen::pairs::source(&derived, &model, &suite.guarantee, &import, taken);
        let source = tidied(source);
        self.destination.write(&compilation, |out| Ok(out.write_all(source.as_bytes())?))?;
        terminal::say(&format!(
            "{}: {} in {}",
            model.name(),
            counted(derived.pairs.len(), "pair"),
            counted(derived.scenarios.len(), "scenario")
        ));
        suite.remarks(&compilation.sources).iter().for_each(|remark| terminal::warn(remark));
        Ok(Status::Done)
    }
}

/// The way from `folder` to `file`, as an `import` writes it.
fn relative(file: &Path, folder: &Path) -> Result<String, Error> {
    let whole = |path: &Path| {
        path.canonicalize()
            .map_err(|cause| Error::new(format!("cannot find `{}`: {cause}", path.display())))
    };
    let (file, folder) = (whole(file)?, whole(folder)?);
    let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();
    let up = folder.components().skip(shared).map(|_| Component::ParentDir).filter(|_| shared > 0);
    let way: PathBuf = up.chain(file.components().skip(shared)).collect();
    Ok(way.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/"))
}
