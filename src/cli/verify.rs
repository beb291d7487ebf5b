//! `assay verify`

use std::fs;
use std::io::Write;
use std::path::{Path, PathBuf};

use indicatif::ProgressBar;

use super::common::{Destination, Reading, VerdictFormat as Format, caveat_lines, print};
use super::{Status, progress};
use crate::analysis::explore::Script;
use crate::backend::documents;
use crate::backend::documents::trace::{Detail, TraceWriter};
use crate::backend::report::{Page, html, junit};
use crate::base::text::grouped;
use crate::base::{Error, Verdict, limits};
use crate::driver::{Compilation, Selection, files};
use crate::runtime::transcript::Transcript;
use crate::runtime::verify::{Answer, Claimed, Options};
use crate::semantics::sim::{Network, Simulator};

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
        let caveats: Vec<String> = compilation.caveats().collect();

        // A proof can take long, so a reader gets each answer as soon as it is known.
        let is_live = self.format == Format::Human && self.destination.is_standard_output();
        let mut answers = Vec::new();
        let mut unwritten = String::new();
        for claim in compilation.claims(&selection)? {
            let answer = self.settle(&compilation, &claim)?;
            let replay = match &self.save_traces {
                Some(folder) => save_trace(folder, &answer, &answers, &selection, &compilation)?,
                None => None,
            };

            let page = Page::answer(&answer, replay, &compilation.sources);
            if is_live {
                print(self.destination.for_reader(&page))?;
            } else {
                unwritten += &page;
            }
            answers.push(answer);
        }

        unwritten += &self.closing_lines(&answers, &caveats);
        self.write(&selection, &compilation, &answers, &caveats, &unwritten)?;

        let worst = answers.iter().map(|answer| answer.verdict).max();
        Ok(worst.map_or(Status::Done, Status::from))
    }

    /// Settles one claim, and shows meanwhile how far the search has got.
    fn settle(&self, compilation: &Compilation, claim: &Claimed<'_>) -> Result<Answer, Error> {
        let bar = ProgressBar::no_length()
            .with_style(progress::style("{prefix}: {msg} situations"))
            .with_prefix(claim.text(&compilation.sources));
        let progress = |count| bar.set_message(grouped(count));
        let options = Options { situations: self.max_situations, progress: &progress };

        let answer = compilation.settle(claim, &options);
        bar.finish_and_clear();
        answer
    }

    /// What follows the answers in the report for a terminal.
    fn closing_lines(&self, answers: &[Answer], caveats: &[String]) -> String {
        let mut text = caveat_lines(caveats);
        text += &Page::answer_counts(answers);

        let has_failing_run = answers
            .iter()
            .any(|answer| answer.verdict == Verdict::Fail && answer.witness.is_some());
        if has_failing_run && self.save_traces.is_none() {
            text += "`--save-traces FOLDER` writes each run as a trace for `assay sim --input`\n";
        }
        text
    }

    /// Writes the report. `unwritten` is what is left to write of the one for a terminal.
    fn write(
        &self,
        selection: &Selection,
        compilation: &Compilation,
        answers: &[Answer],
        caveats: &[String],
        unwritten: &str,
    ) -> Result<(), Error> {
        let sources = &compilation.sources;
        let spec = selection.path.display().to_string();

        self.destination.write(compilation, |out| {
            match self.format {
                Format::Human => {
                    out.write_all(self.destination.for_reader(unwritten).as_bytes())?
                }
                Format::Json => {
                    let document = documents::proof::Document::new(answers, caveats, sources);
                    documents::write_indented(out, &document)?;
                }
                Format::Html => {
                    let transcripts: Vec<_> = answers.iter().map(Transcript::of_answer).collect();
                    let page = html::claims(&spec, answers, &transcripts, caveats, sources);
                    out.write_all(page.as_bytes())?;
                }
                Format::Junit => {
                    out.write_all(junit::claims(&spec, answers, caveats, sources).as_bytes())?;
                }
            }
            Ok(())
        })
    }
}

/// Writes the answer's run, if it has one, and says how to replay it. `earlier` are the answers
/// before it.
fn save_trace(
    folder: &Path,
    answer: &Answer,
    earlier: &[Answer],
    selection: &Selection,
    compilation: &Compilation,
) -> Result<Option<String>, Error> {
    let Some((network, script)) = &answer.witness else { return Ok(None) };

    let path = folder.join(trace_file_name(answer, earlier));
    fs::create_dir_all(folder).map_err(|cause| Error::io("make", folder, &cause))?;
    files::write_whole(&path, |out| write_trace(network, script, out))?;

    // A subject with arguments cannot be selected after `#`, so no command replays its run.
    let subject = &answer.subject;
    let input = path.display();
    let until = script.length();
    if compilation.root().find(subject).is_none() {
        return Ok(Some(format!("{input}, up to {until}")));
    }

    let spec = selection.path.display();
    Ok(Some(format!("assay sim {spec}#{subject} --input {input} --until {until}")))
}

fn write_trace(network: &Network, script: &Script, out: &mut dyn Write) -> Result<(), Error> {
    let mut writer = TraceWriter::new(network, out, Detail::Inner).with_states(true);
    // A flow with no `by` takes its key from the `case`.
    writer.case = network.model.name().to_string();

    // A run that shows an input to be forbidden ends with that input, so a halt is no error here.
    let mut simulator = Simulator::new(network);
    _ = simulator.reset(&mut writer).and_then(|()| script.run(&mut simulator, &mut writer));
    writer.end(simulator.now());

    match writer.failure {
        Some(failure) => Err(failure.into()),
        None => Ok(()),
    }
}

/// The name of an answer's trace. It has a number if an earlier claim gives the same stem.
fn trace_file_name(answer: &Answer, earlier: &[Answer]) -> String {
    let stem = file_stem(answer);
    match earlier.iter().filter(|other| file_stem(other) == stem).count() {
        0 => format!("{stem}.jsonl"),
        count => format!("{stem}.{}.jsonl", count + 1),
    }
}

const MAX_STEM_CHARACTERS: usize = 60;

/// The words of the claim, as in `chain-satisfies-delivery`.
fn file_stem(answer: &Answer) -> String {
    let claim = answer.claim();
    let words: Vec<&str> =
        claim.split(|c: char| !c.is_alphanumeric()).filter(|word| !word.is_empty()).collect();
    words.join("-").to_lowercase().chars().take(MAX_STEM_CHARACTERS).collect()
}
