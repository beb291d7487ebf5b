//! Writes a simplified flowchart as a `process`.

use super::{Chart, Kind, Socket};
use crate::base::Span;
use crate::frontend::import::foreign::amount::{Bound, rounded};
use crate::frontend::import::foreign::duration::Duration;
use crate::frontend::import::foreign::listing::Listing;
use crate::frontend::import::foreign::names::Names;
use crate::semantics::notation::spell_name;

/// A `connect` line of this length takes no further block.
const CHAIN_WIDTH: usize = 70;

/// A probability with a longer decimal than this is written as a fraction, if it is one.
const MAX_DECIMAL_LENGTH: usize = 12;

/// The denominators that are tried for such a fraction are below this.
const DENOMINATOR_LIMIT: i32 = 1_000;

impl Chart {
    /// Writes the reachable blocks in the order of the flow, and then their links.
    pub(super) fn write(&self, process_name: &str, top: Span) -> Listing {
        let order = self.reachable();
        let mut listing = Listing::default();
        listing.line(top, &format!("process {} {{", spell_name(process_name)));

        // The name of a buffer that an importer added may be that of a block of the model.
        let mut taken = Names::default();
        let mut names = vec![String::new(); self.blocks.len()];
        for &index in &order {
            let block = &self.blocks[index];
            names[index] = spell_name(&taken.fresh(&block.name)).into_owned();

            let line = format!("    block {}: {}", names[index], declaration(&block.kind));
            listing.line(block.span, &line);
        }
        listing.line(top, "");

        self.write_links(&order, &names, &mut listing);
        listing.line(top, "}");
        listing
    }

    fn write_links(&self, order: &[usize], names: &[String], listing: &mut Listing) {
        // A link is taken out of this table when it is written, so each appears once.
        let mut unwritten: Vec<_> = self.blocks.iter().map(|block| block.next.clone()).collect();

        for &start in order {
            for outlet in 0..unwritten[start].len() {
                let Some(first) = unwritten[start][outlet].take() else { continue };

                let mut line = format!("    connect {}", names[start]);
                if self.blocks[start].is_branch() {
                    line += &format!("[{outlet}]");
                }
                self.extend_chain(&mut line, first, names, &mut unwritten);
                listing.line(self.blocks[start].span, &line);
            }
        }
    }

    /// Appends `-> a -> b` to `line`, starting at `inlet` and following unwritten links.
    fn extend_chain(
        &self,
        line: &mut String,
        mut inlet: Socket,
        names: &[String],
        unwritten: &mut [Vec<Option<Socket>>],
    ) {
        loop {
            let block = &self.blocks[inlet.block];
            line.push_str(" -> ");
            line.push_str(&names[inlet.block]);
            if let Kind::Assembler { .. } = block.kind {
                line.push_str(&format!("[{}]", inlet.port));
            }

            // Each outlet of a branch starts a line of its own, which gives its number.
            if block.is_branch() || line.len() >= CHAIN_WIDTH {
                return;
            }
            let Some(outlet) = unwritten[inlet.block].first_mut() else { return };
            let Some(next) = outlet.take() else { return };
            inlet = next;
        }
    }
}

/// The named arguments of a block, as source.
#[derive(Default)]
struct Arguments {
    written: Vec<String>,
}

impl Arguments {
    fn add(&mut self, name: &str, value: &str) {
        self.written.push(format!("{name} = {value}"));
    }

    fn time(&mut self, name: &str, time: &Duration) {
        self.add(name, &time.source);
    }

    /// Adds a count, unless it is Assay's default.
    fn count(&mut self, name: &str, count: Bound, default: Bound) {
        if count == default {
            return;
        }
        match count {
            Some(count) => self.add(name, &count.to_string()),
            None => self.add(name, "unlimited"),
        }
    }
}

/// The kind of a block as source, with the arguments that differ from their defaults.
fn declaration(kind: &Kind) -> String {
    let mut arguments = Arguments::default();
    let name = match kind {
        Kind::Source { every, first, batch, limit } => {
            arguments.time("every", every);
            arguments.count("batch", Some(*batch), Some(1));
            if let Some(first) = first
                && first != every
            {
                arguments.time("first", first);
            }
            arguments.count("limit", *limit, None);
            "source"
        }
        Kind::Queue(capacity) => {
            arguments.count("capacity", *capacity, None);
            "queue"
        }
        Kind::Delay { time, capacity } => {
            arguments.time("time", time);
            arguments.count("capacity", *capacity, Some(1));
            "delay"
        }
        Kind::Service { time, servers, queue } => {
            arguments.time("time", time);
            arguments.count("servers", *servers, Some(1));
            arguments.count("queue", *queue, None);
            "service"
        }
        Kind::Assembler { time, needs, servers } => {
            arguments.time("time", time);
            arguments.add("needs", &format!("{needs:?}"));
            arguments.count("servers", *servers, Some(1));
            "assembler"
        }
        Kind::Branch(weights) => {
            arguments.add("odds", &odds(weights));
            "branch"
        }
        Kind::Sink => "sink",
        // These remain only after an error, and then the listing is discarded.
        Kind::Junction | Kind::Buffer(_) | Kind::Seize { .. } | Kind::Release { .. } => "sink",
    };

    if arguments.written.is_empty() {
        name.into()
    } else {
        format!("{name}({})", arguments.written.join(", "))
    }
}

/// Writes weights as a list of probabilities.
fn odds(weights: &[f64]) -> String {
    let sum: f64 = weights.iter().sum();
    let odds: Vec<String> = weights.iter().map(|weight| probability(weight / sum)).collect();
    format!("[{}]", odds.join(", "))
}

/// Writes a short decimal, or else a simple fraction, since `1/3` is exact in source.
fn probability(value: f64) -> String {
    let decimal = rounded(value).to_string();
    if decimal.len() <= MAX_DECIMAL_LENGTH {
        return decimal;
    }

    for denominator in 2..DENOMINATOR_LIMIT {
        let numerator = rounded(value * f64::from(denominator));
        if numerator.fract() == 0.0 {
            return format!("{numerator}/{denominator}");
        }
    }
    decimal
}
