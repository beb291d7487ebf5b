//! The flags of `assay monitor` that say how to judge a trace.

use clap::Args;

use crate::base::Time;
use crate::base::text::listed_names;
use crate::cli::common::{length_of_time, share};
use crate::runtime::monitor::Settings;
use crate::semantics::lower::flow::CoverageKind;

/// How to judge a trace.
#[derive(Args)]
#[command(next_help_heading = "Judging")]
pub(super) struct JudgingFlags {
    /// Fail an object that is unresolved when its trace ends
    #[arg(long)]
    complete: bool,
    /// How early or late the output of a machine may be
    #[arg(long, value_name = "TIME", default_value = "0s", value_parser = length_of_time)]
    tolerance: Time,
    /// Let the key of a finished object start a new one
    #[arg(long)]
    reuse_keys: bool,
    /// Violations to list for each item; 0 lists all of them, and all of every other list
    #[arg(long, value_name = "N", default_value_t = Settings::default().max_violations)]
    pub max_violations: usize,
    /// The chance that any true probability is rejected
    #[arg(long, default_value_t = Settings::default().alpha, value_parser = alpha)]
    alpha: f64,
    /// Fail below this coverage of alternatives and links, as in `90%`, or of one kind, as in `paths=50%`
    #[arg(long, value_name = "[KIND=]SHARE", value_parser = min_coverage)]
    min_coverage: Vec<MinCoverage>,
    /// Events up to which paths are told apart [default: as many as give at most 50 paths]
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1_000))]
    path_length: Option<u16>,
}

/// The value of one `--min-coverage`.
#[derive(Clone, Copy)]
struct MinCoverage {
    /// With no kind, the share holds for alternatives and for links.
    kind: Option<CoverageKind>,
    share: f64,
}

impl JudgingFlags {
    pub(super) fn settings(&self, time_unit: Time) -> Settings {
        Settings {
            is_simulated: false,
            complete: self.complete,
            tolerance: self.tolerance,
            max_violations: if self.max_violations == 0 { usize::MAX } else { self.max_violations },
            reuse_keys: self.reuse_keys,
            alpha: self.alpha,
            min_coverage: self.shares_by_kind(),
            path_length: self.path_length.map(usize::from),
            time_unit,
        }
    }

    /// The least shares. Those that name their kind come last, whatever the order of the flags.
    fn shares_by_kind(&self) -> Vec<(CoverageKind, f64)> {
        let mut general = Vec::new();
        let mut particular = Vec::new();
        for &MinCoverage { kind, share } in &self.min_coverage {
            match kind {
                Some(kind) => particular.push((kind, share)),
                None => {
                    general.push((CoverageKind::Alternatives, share));
                    general.push((CoverageKind::Links, share));
                }
            }
        }
        [general, particular].concat()
    }
}

fn alpha(text: &str) -> Result<f64, String> {
    match text.parse() {
        Ok(alpha) if 0.0 < alpha && alpha < 1.0 => Ok(alpha),
        _ => Err("it is a number between 0 and 1, like `0.01`".to_owned()),
    }
}

fn min_coverage(text: &str) -> Result<MinCoverage, String> {
    match text.split_once('=') {
        Some((name, value)) => {
            Ok(MinCoverage { kind: Some(coverage_kind(name)?), share: share(value)? })
        }
        None => Ok(MinCoverage { kind: None, share: share(text)? }),
    }
}

fn coverage_kind(name: &str) -> Result<CoverageKind, String> {
    const KINDS: [CoverageKind; 3] =
        [CoverageKind::Alternatives, CoverageKind::Links, CoverageKind::Paths];

    let kind = KINDS.into_iter().find(|kind| kind.name() == name);
    kind.ok_or_else(|| {
        format!("the kinds are {}", listed_names(KINDS.map(CoverageKind::name), "and"))
    })
}
