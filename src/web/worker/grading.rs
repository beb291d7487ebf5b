//! Grading: finding the model in a student's files, and checking it against the reference.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::compiling::{compile, warning_lines};
use super::uploads::{File, UploadLoader, Uploads, main_files};
use crate::backend::picture::{Marks, Target, Tone};
use crate::base::Error;
use crate::driver::pictures::View;
use crate::driver::{Compilation, Selection};
use crate::web::answer::{Answer, Difference, Grade};
use crate::web::exercise::{Compared, ComparisonError, Feedback, Reference};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Submission {
    files: Vec<File>,
    /// One of the labels of an earlier [`Answer::Choice`], either `FILE` or `FILE#Item`.
    model: Option<String>,
}

/// The student's model that is to be graded.
struct Submitted {
    compilation: Compilation,
    model: Compared,
    /// `FILE#Item`.
    label: String,
}

enum Choice {
    Made(Box<Submitted>),
    /// The student must pick one of these labels.
    Open(Vec<String>),
}

/// A mistake of the student's is a refusal in the answer. An `Err` is an error in the reference.
pub(super) fn grade(submission: Submission, reference: &Reference) -> Result<Answer, Error> {
    let submitted = match choose(submission, reference) {
        Ok(Choice::Made(submitted)) => submitted,
        Ok(Choice::Open(models)) => return Ok(Answer::Choice { models }),
        Err(refusal) => return Ok(refusal.into()),
    };

    let feedback = match Feedback::of(&submitted.model, &submitted.compilation, reference) {
        Ok(feedback) => feedback,
        Err(ComparisonError::Student(refusal)) => return Ok(refusal.into()),
        Err(ComparisonError::Reference(error)) => return Err(error),
    };
    let Feedback { verdict, differences, mut warnings } = feedback;
    warnings.extend(warning_lines(&submitted.compilation));

    // A model that cannot be drawn still gets its verdict.
    let svg = match draw(&submitted, &differences, reference) {
        Ok(svg) => Some(svg),
        Err(error) => {
            let (message, _help) = error.into_parts();
            warnings.push(format!("there is no picture: {message}"));
            None
        }
    };

    Ok(Answer::Grade(Grade { verdict, model: submitted.label, differences, warnings, svg }))
}

/// The student's model as SVG, with the differences marked.
fn draw(
    submitted: &Submitted,
    differences: &[Difference],
    reference: &Reference,
) -> Result<String, Error> {
    let mut marks = Marks::default();
    for name in differences.iter().flat_map(|difference| &difference.names) {
        marks.add(Target::Named(name.clone()), Tone::Bad, "differs");
    }

    // Against a graph, a process differs in events and not in blocks.
    let view = if reference.is_graph() { View::Events } else { View::Usual };
    submitted.compilation.picture(&submitted.model.form(), view, &marks)?.svg()
}

/// Finds the one file that the student means, and then the one model in it. It never picks among
/// several by comparing each with the reference, or a file full of guesses would pass.
fn choose(submission: Submission, reference: &Reference) -> Result<Choice, Error> {
    let loader = UploadLoader::over(Uploads::new(submission.files)?, &reference.silent);
    let wanted = submission.model.as_deref();

    let files = main_files(&loader)?;
    let matching: Vec<&PathBuf> =
        files.iter().filter(|path| wanted.is_none_or(|label| names_file(label, path))).collect();
    let [path] = matching[..] else {
        return Ok(Choice::Open(files.iter().map(|path| file_label(path)).collect()));
    };

    let compilation = compile(path, &loader)?;
    let whole_file = Selection { path: path.clone(), names: Vec::new() };
    let mut models = reference.comparable_models(&whole_file, &compilation)?;
    let file = file_label(path);
    let mut labels: Vec<String> =
        models.iter().map(|model| format!("{file}#{}", model.name())).collect();

    // If the student has named no item, the choice is clear only if there is just one.
    let position = match wanted {
        Some(wanted) if wanted != file => labels.iter().position(|label| label == wanted),
        _ => (models.len() == 1).then_some(0),
    };
    let Some(position) = position else { return Ok(Choice::Open(labels)) };

    let model = models.remove(position);
    let label = labels.remove(position);
    Ok(Choice::Made(Box::new(Submitted { compilation, model, label })))
}

fn file_label(path: &Path) -> String {
    path.display().to_string()
}

/// Whether `label` is that of the file at `path`, or of an item in it.
fn names_file(label: &str, path: &Path) -> bool {
    let rest = label.strip_prefix(&file_label(path));
    rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('#'))
}
