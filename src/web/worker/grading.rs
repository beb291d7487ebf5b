//! A student's files, held against an exercise's reference.

use std::path::PathBuf;

use serde::Deserialize;

use super::playground;
use super::uploads::{File, UploadLoader, Uploads, main_files};
use crate::backend::picture::{Marks, Picture, Target, Tone};
use crate::base::Error;
use crate::driver::pictures::View;
use crate::driver::{Compilation, Selection};
use crate::web::answer::{Answer, Grade};
use crate::web::exercise::{Compared, Feedback, Reference};

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Submission {
    pub files: Vec<File>,
    /// One of an earlier [`Answer::Choice`].
    pub model: Option<String>,
}

enum Chosen {
    One(Box<(Compilation, Compared)>, String),
    Among(Vec<String>),
}

/// An `Err` is the reference's fault.
pub(super) fn grade(submission: Submission, reference: &Reference) -> Result<Answer, Error> {
    let ((compilation, own), model) = match choose(submission, reference) {
        Ok(Chosen::One(found, model)) => (*found, model),
        Ok(Chosen::Among(models)) => return Ok(Answer::Choice { models }),
        Err(refusal) => return Ok(refusal.into()),
    };
    let Feedback { verdict, differences, mut warnings } =
        match Feedback::of(&own, &compilation, reference)? {
            Ok(feedback) => feedback,
            Err(refusal) => return Ok(refusal.into()),
        };
    warnings.extend(playground::warnings(&compilation));
    let mut marks = Marks::default();
    for name in differences.iter().flat_map(|difference| &difference.names) {
        marks.add(Target::Named(name.clone()), Tone::Bad, "differs");
    }
    // Against a graph, a process differs in events and not in blocks.
    let view = if reference.is_graph() { View::Events } else { View::Usual };
    let svg = (compilation.picture(&own.form(), view, &marks).and_then(Picture::svg))
        .map_err(|error| warnings.push(format!("there is no picture: {}", error.into_parts().0)))
        .ok();
    Ok(Answer::Grade(Grade { verdict, model, differences, warnings, svg }))
}

/// Never picks among several by trying them, or a file of guesses would pass.
fn choose(submission: Submission, reference: &Reference) -> Result<Chosen, Error> {
    let loader = UploadLoader::over(Uploads::new(submission.files)?, &reference.silent);
    let files = main_files(&loader)?;
    let label = |path: &PathBuf| path.display().to_string();
    let wanted = submission.model.as_deref();
    let is_wanted = |path: &&PathBuf| {
        let rest = wanted.map_or(Some(""), |wanted| wanted.strip_prefix(&label(path)));
        rest.is_some_and(|rest| rest.is_empty() || rest.starts_with('#'))
    };
    let [path] = Vec::from_iter(files.iter().filter(is_wanted))[..] else {
        return Ok(Chosen::Among(files.iter().map(label).collect()));
    };
    let compilation = playground::compile(path, &loader)?;
    let selection = Selection { path: path.clone(), names: Vec::new() };
    let mut rivals = reference.rivals_in(&selection, &compilation)?;
    let labels: Vec<_> = rivals.iter().map(|it| format!("{}#{}", label(path), it.name())).collect();
    let named = labels.iter().position(|label| Some(label.as_str()) == wanted);
    let is_open = wanted.is_none_or(|wanted| wanted == label(path));
    Ok(match named.or((is_open && rivals.len() == 1).then_some(0)) {
        Some(at) => Chosen::One((compilation, rivals.remove(at)).into(), labels[at].clone()),
        None => Chosen::Among(labels),
    })
}
