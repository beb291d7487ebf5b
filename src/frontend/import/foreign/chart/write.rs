//! A simplified flowchart as source.

use super::{Chart, Kind};
use crate::base::Span;
use crate::frontend::import::foreign::Names;
use crate::frontend::import::foreign::amount::rounded;
use crate::frontend::import::foreign::listing::Listing;
use crate::semantics::notation::spell_name;

/// A `connect` line of this length takes no further block.
const CHAIN_WIDTH: usize = 70;

impl Chart {
    pub(super) fn write(&self, order: &[usize], name: &str, top: Span) -> Listing {
        let (mut listing, mut taken) = (Listing::default(), Names::default());
        let mut names = vec![String::new(); self.blocks.len()];
        listing.line(top, &format!("process {} {{", spell_name(name)));
        for &at in order {
            let block = &self.blocks[at];
            names[at] = spell_name(&taken.fresh(&block.name)).into_owned();
            listing.line(block.span, &format!("    block {}: {}", names[at], call(&block.kind)));
        }
        listing.line(top, "");
        let mut unwritten: Vec<_> = self.blocks.iter().map(|block| block.next.clone()).collect();
        let is_branch = |block: usize| matches!(self.blocks[block].kind, Kind::Branch(_));
        for &start in order {
            for outlet in 0..unwritten[start].len() {
                let Some(first) = unwritten[start][outlet].take() else { continue };
                let index = if is_branch(start) { format!("[{outlet}]") } else { String::new() };
                let (mut line, mut next) =
                    (format!("    connect {}{index}", names[start]), Some(first));
                while let Some((block, inlet)) = next {
                    line.extend([" -> ", &names[block]]);
                    if let Kind::Assembler { .. } = self.blocks[block].kind {
                        line += &format!("[{inlet}]");
                    }
                    let goes_on = !is_branch(block) && line.len() < CHAIN_WIDTH;
                    next = unwritten[block].first_mut().filter(|_| goes_on).and_then(Option::take);
                }
                listing.line(self.blocks[start].span, &line);
            }
        }
        listing.line(top, "}");
        listing
    }
}

/// The kind with the arguments that differ from their defaults.
fn call(kind: &Kind) -> String {
    let count = |name: &str, count: Option<u64>, default: Option<u64>| {
        let shown = count.map_or("unlimited".into(), |count| count.to_string());
        (count != default).then(|| format!("{name} = {shown}"))
    };
    let timed = |name: &str, time: &super::Duration| Some(format!("{name} = {}", time.source));
    let (name, arguments) = match kind {
        Kind::Source { every, first, batch, limit } => {
            let first = first.as_ref().filter(|first| *first != every);
            let arguments = vec![
                timed("every", every),
                count("batch", Some(*batch), Some(1)),
                first.and_then(|first| timed("first", first)),
                count("limit", *limit, None),
            ];
            ("source", arguments)
        }
        Kind::Queue(capacity) => ("queue", vec![count("capacity", *capacity, None)]),
        Kind::Delay { time, capacity } => {
            ("delay", vec![timed("time", time), count("capacity", *capacity, Some(1))])
        }
        Kind::Service { time, servers, queue } => {
            let servers = count("servers", *servers, Some(1));
            ("service", vec![timed("time", time), servers, count("queue", *queue, None)])
        }
        Kind::Assembler { time, needs, servers } => {
            let needs = Some(format!("needs = {needs:?}"));
            ("assembler", vec![timed("time", time), needs, count("servers", *servers, Some(1))])
        }
        Kind::Branch(weights) => {
            let sum: f64 = weights.iter().sum();
            let odds: Vec<String> = weights.iter().map(|weight| share(weight / sum)).collect();
            ("branch", vec![Some(format!("odds = [{}]", odds.join(", ")))])
        }
        _ => ("sink", Vec::new()),
    };
    let arguments: Vec<String> = arguments.into_iter().flatten().collect();
    if arguments.is_empty() { name.into() } else { format!("{name}({})", arguments.join(", ")) }
}

/// A short decimal, or else a simple fraction, since `1/3` is exact in source.
fn share(value: f64) -> String {
    let decimal = rounded(value).to_string();
    let fraction = (2..1_000).map(|parts| (rounded(value * f64::from(parts)), parts));
    match fraction.into_iter().find(|(whole, _)| whole.fract() == 0.0) {
        Some((whole, parts)) if decimal.len() > 12 => format!("{whole}/{parts}"),
        _ => decimal,
    }
}
