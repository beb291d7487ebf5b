//! `assay verify`

use std::path::{Path, PathBuf};

use indicatif::{ProgressBar, ProgressStyle};

use super::Status;
use super::common::{Destination, Reading, VerdictFormat as Format, to_standard_output};
use crate::backend::documents;
use crate::backend::documents::trace::{Detail, TraceWriter};
use crate::backend::report::{Page, html, junit};
use crate::base::text::{grouped, printable};
use crate::base::{Error, Verdict, limits};
use crate::driver::{Compilation, Selection, files};
use crate::runtime::transcript::Transcript;
use crate::runtime::verify::{Answer, Options};
use crate::semantics::sim::Simulator;

/// Prove or refute a spec's `verify` lines, over all inputs at all times
#[derive(clap::Args)]
#[command(after_help = "Examples:
  assay verify network.assay
  assay verify network.assay#Chain --save-traces failures")]
pub(super) struct Arguments {
    /// FILE, or FILE#A,B for the claims that name these items
    spec: PathBuf,
    /// Write each run that fails into this folder, as a trace for `sim --input` and `monitor`
    #[arg(long, value_name = "FOLDER")]
    save_traces: Option<PathBuf>,
    /// How far to search for each claim before giving up as undecided
    #[arg(long, value_name = "N", default_value_t = limits::PROOF_SITUATIONS)]
    max_situations: usize,
    #[arg(long, value_enum, default_value_t)]
    format: Format,
    #[command(flatten)]
    reading: Reading,
    #[command(flatten)]
    destination: Destination,
}

impl Arguments {
    pub(super) fn run(self) -> Result<Status, Error> {
        let (selection, compilation) = self.reading.compile(&self.spec)?;
        let (sources, caveats) = (&compilation.sources, Vec::from_iter(compilation.caveats()));
        let is_live = self.format == Format::Human && self.destination.is_standard_output();
        let (mut answers, mut text) = (Vec::new(), String::new());
        for claim in compilation.claims(&selection)? {
            let style = ProgressStyle::with_template("{prefix}: {msg} situations")
                .expect("the template is well formed");
            let bar = ProgressBar::no_length().with_style(style).with_prefix(claim.text(sources));
            let progress = |count| bar.set_message(grouped(count));
            let answer = compilation
                .settle(&claim, &Options { situations: self.max_situations, progress: &progress });
            bar.finish_and_clear();
            let answer = answer?;
            let replay = self
                .save_traces
                .as_ref()
                .map(|folder| keep_trace(folder, (&answer, &answers), &selection, &compilation));
            text += &Page::answer(&answer, replay.transpose()?.flatten(), sources);
            answers.push(answer);
            if is_live {
                to_standard_output(|out| {
                    Ok(out.write_all(
                        self.destination.for_reader(&std::mem::take(&mut text)).as_bytes(),
                    )?)
                })?;
            }
        }
        text.extend(caveats.iter().map(|caveat| format!("caveat: {}\n", printable(caveat))));
        text += &Page::tally(&answers);
        if self.save_traces.is_none()
            && answers.iter().any(|it| it.verdict == Verdict::Fail && it.witness.is_some())
        {
            text += "`--save-traces FOLDER` writes each run as a trace for `assay sim --input`\n";
        }
        self.destination.write(&compilation, |out| {
            Ok(match self.format {
                Format::Human => out.write_all(self.destination.for_reader(&text).as_bytes()),
                Format::Json => documents::write_indented(
                    out,
                    &documents::proof::Document::new(&answers, &caveats, sources),
                ),
                Format::Html => {
                    let spec = selection.path.display().to_string();
                    let transcripts: Vec<_> = answers.iter().map(Transcript::of_answer).collect();
                    let page = html::claims(&spec, &answers, &transcripts, &caveats, sources);
                    out.write_all(page.as_bytes())
                }
                Format::Junit => out.write_all(
                    junit::claims(
                        &selection.path.display().to_string(),
                        &answers,
                        &caveats,
                        sources,
                    )
                    .as_bytes(),
                ),
            }?)
        })?;
        Ok(match answers.iter().map(|answer| answer.verdict).max() {
            Some(Verdict::Fail) => Status::Finding,
            Some(Verdict::Unresolved) => Status::Undecided,
            _ => Status::Done,
        })
    }
}

/// Writes the answer's run, if it has one, and gives the command that replays it.
fn keep_trace(
    folder: &Path,
    (answer, earlier): (&Answer, &[Answer]),
    selection: &Selection,
    compilation: &Compilation,
) -> Result<Option<String>, Error> {
    let Some((network, script)) = &answer.witness else { return Ok(None) };
    let stem = |answer: &Answer| {
        let words = answer
            .claim()
            .split(|c: char| !c.is_alphanumeric())
            .filter(|it| !it.is_empty())
            .collect::<Vec<_>>()
            .join("-");
        words.to_lowercase().chars().take(60).collect::<String>()
    };
    let twins = earlier.iter().filter(|other| stem(other) == stem(answer)).count();
    let path = folder.join(if twins == 0 {
        format!("{}.jsonl", stem(answer))
    } else {
        format!("{}.{}.jsonl", stem(answer), twins + 1)
    });
    std::fs::create_dir_all(folder).map_err(|cause| Error::io("make", folder, &cause))?;
    files::write_whole(&path, |out| {
        let mut writer = TraceWriter::new(network, out, Detail::Inner).with_states(true);
        // A flow with no `by` needs it.
        writer.case = network.model.name().to_string();
        let mut simulator = Simulator::new(network);
        // A run that shows an input to be forbidden ends with that input.
        _ = simulator.reset(&mut writer).and_then(|()| script.run(&mut simulator, &mut writer));
        writer.end(simulator.now());
        Ok(writer.failure.map_or(Ok(()), Err)?)
    })?;
    let is_named = compilation.root().find(&answer.subject).is_some();
    let (spec, input) = (selection.path.display(), path.display());
    Ok(Some(match is_named {
        true => format!(
            "assay sim {spec}#{} --input {input} --until {}",
            answer.subject,
            script.length()
        ),
        false => format!("{input}, up to {}", script.length()),
    }))
}
