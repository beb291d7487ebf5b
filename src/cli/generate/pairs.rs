//! `assay gen pairs`

use std::path::{Component, MAIN_SEPARATOR, Path, PathBuf};

use super::choice::Choice;
use crate::analysis::suite::pairs::derive::{Derived, derive};
use crate::analysis::suite::{Method, Suite, TestOptions};
use crate::backend::codegen;
use crate::base::text::counted;
use crate::base::{Error, SourceFile, Time, limits, meter};
use crate::cli::common::{Destination, Reading};
use crate::cli::{Status, terminal};
use crate::driver::loader::is_dot;
use crate::driver::wording::COMMAND_LINE;
use crate::driver::{Compilation, Selection};
use crate::frontend::syntax::format_generated;
use crate::semantics::model::Model;
use crate::semantics::notation::spell_name;

/// Derive a machine's minimal pairs, and the scenarios that chain them, as Assay source
#[derive(clap::Args)]
#[command(after_help = "Example:\n  assay gen pairs adders.assay#Ordered -o ordered_pairs.assay")]
pub(crate) struct Arguments {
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
        let model = selection.model(&compilation)?;

        // The tour's long chains show what a program remembers beyond the machine's states.
        let mut options = self.choice.options(Time::ZERO);
        if options.methods == [Method::Auto] {
            options.methods.push(Method::Tour);
        }
        let suite = self.choice.generate(
            &self.reading,
            &self.destination,
            &compilation,
            &model,
            &options,
            limits::DERIVED_SUITE_COST,
        )?;
        let derived = derive_pairs(&compilation, &model, &suite, &options)?;

        // The new file imports the model's, so it cannot use the name of any item there.
        let home = model.name().span.file;
        let import = self.import_line(&selection, compilation.sources.file(home), &model)?;
        let items = &compilation.program.modules[home.index()].items;
        let taken = items.iter().map(|item| item.name.to_string()).collect();
        let source = codegen::pairs::source(&derived, &model, &suite.guarantee, &import, taken);
        self.destination.write_bytes(&compilation, format_generated(source).as_bytes())?;

        let pairs = counted(derived.pairs.len(), "pair");
        let scenarios = counted(derived.scenarios.len(), "scenario");
        terminal::say(&format!("{}: {pairs} in {scenarios}", model.name()));
        for remark in suite.remarks(&compilation.sources) {
            terminal::warn(&remark);
        }
        Ok(Status::Done)
    }

    /// The line with which the new file imports `file`, which defines `model`.
    fn import_line(
        &self,
        selection: &Selection,
        file: &SourceFile,
        model: &Model,
    ) -> Result<String, Error> {
        if !self.reading.reads_like_import(file) {
            let path = selection.path.display();
            let help = "write it as source with `assay gen model --format assay`, and derive the pairs from that";
            return Err(
                Error::new(format!("a spec cannot import `{path}` as it is read here")).help(help)
            );
        }

        // A file of the standard library has no path, and is imported by its name.
        let Some(path) = &file.path else { return Ok(format!("import {}", file.name)) };

        let quoted = serde_json::Value::from(relative(path, self.destination.folder())?);
        if is_dot(file) {
            Ok(format!("import {quoted} as {}", spell_name(model.name().as_str())))
        } else {
            Ok(format!("import {quoted}"))
        }
    }
}

/// Cuts the tests of the suite into pairs, with a third of the work that making them was allowed.
fn derive_pairs(
    compilation: &Compilation,
    model: &Model,
    suite: &Suite,
    options: &TestOptions,
) -> Result<Derived, Error> {
    let network = compilation.network(model)?;
    let mut allowance = options.allowance();
    allowance.ticks /= 3;

    match meter::within(allowance, || derive(&network, suite)) {
        Err(exhausted) => {
            let job = format!("cannot derive pairs from `{}`", model.name());
            Err(compilation.error(job, &[*COMMAND_LINE.too_large(model, exhausted)]))
        }
        Ok(Err(halt)) => {
            let job = format!("cannot run `{}`", model.name());
            Err(compilation.error(job, &[halt.into_diagnostic(&network)]))
        }
        Ok(Ok(derived)) if derived.scenarios.is_empty() => {
            Err(Error::new("the change affects no test, so there are no pairs")
                .help("leave out `--changed-from`"))
        }
        Ok(Ok(derived)) => Ok(derived),
    }
}

/// The path from `folder` to `file`, as an `import` writes it.
fn relative(file: &Path, folder: &Path) -> Result<String, Error> {
    let file = canonical(file)?;
    let folder = canonical(folder)?;
    let shared = file.components().zip(folder.components()).take_while(|(a, b)| a == b).count();

    // With nothing in common, as on two drives, the path stays absolute.
    let mut path = PathBuf::new();
    if shared > 0 {
        for _ in folder.components().skip(shared) {
            path.push(Component::ParentDir);
        }
    }
    path.extend(file.components().skip(shared));
    Ok(path.to_string_lossy().replace(MAIN_SEPARATOR, "/"))
}

fn canonical(path: &Path) -> Result<PathBuf, Error> {
    path.canonicalize()
        .map_err(|cause| Error::new(format!("cannot find `{}`: {cause}", path.display())))
}
