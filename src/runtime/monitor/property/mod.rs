//! Properties: their lines as a table, and the monitor that runs it.

mod findings;
pub(crate) mod reader;
pub(crate) mod rules;
mod watcher;
mod wording;

pub(crate) use findings::Findings;
use reader::Reader;
use watcher::PropertyWatcher;

use super::{Columns, ItemReport, Monitor, Pass, Settings, Watcher};
use crate::base::Sources;
use crate::base::text::{counted, listed_names};
use crate::semantics::automata::windows::lines::Line;
use crate::semantics::lower::property::Lowered;
use crate::semantics::model::Property;

/// What stays the same from trace to trace.
struct Plan<'m> {
    property: &'m Property,
    lowered: Lowered,
    reader: Reader<'m>,
    is_timed: bool,
    settings: &'m Settings,
    sources: &'m Sources,
}

pub(crate) struct PropertyMonitor<'m> {
    plan: Plan<'m>,
    total: Findings,
}

impl<'m> PropertyMonitor<'m> {
    pub(crate) fn new(
        property: &'m Property,
        sources: &'m Sources,
        settings: &'m Settings,
        columns: &mut Columns,
    ) -> Self {
        columns.measures_time |= property.is_timed();
        let (lowered, reader) =
            (Lowered::new(property), Reader::new(property, settings.time_unit, columns));
        let plan =
            Plan { property, lowered, reader, is_timed: property.is_timed(), settings, sources };
        Self { plan, total: Findings::new(property, settings.max_violations) }
    }

    pub(crate) fn take_findings(&mut self) -> Findings {
        let fresh = Findings::new(self.plan.property, self.plan.settings.max_violations);
        std::mem::replace(&mut self.total, fresh)
    }

    pub(crate) fn absorb(&mut self, findings: Findings) {
        self.total.absorb(findings);
    }

    pub(crate) fn measures(
        &self,
    ) -> (&Property, &[crate::semantics::automata::windows::summary::Samples]) {
        (self.plan.property, &self.total.measures)
    }

    fn notes(&self) -> Vec<String> {
        let Plan { property, lowered, .. } = &self.plan;
        let names = property.events.iter().map(|it| it.event.name.as_str());
        let mut notes = self.total.tally.notes_on_skipped(names);

        let lines = property.lines.iter().zip(&lowered.lines).zip(&self.total.counts);
        for ((line, lowered), count) in lines {
            if matches!(lowered, Line::Forbid { .. }) && count.open > 0 {
                let windows = counted(count.open, "window");
                notes.push(format!("{windows} of `{}` had not closed by the end", line.text));
            }
        }

        if self.total.lacks_columns.contains(&true) && !self.plan.settings.is_simulated {
            notes.push(format!(
                "`always` needs a value for {}",
                listed_names(property.parts().map(|(_, part)| part.column()), "and")
            ));
        }
        notes
    }
}

impl Monitor for PropertyMonitor<'_> {
    fn watch<'a>(&'a mut self, pass: Pass<'a>) -> Box<dyn Watcher + 'a> {
        self.plan.reader.begin_trace(pass.mark);
        Box::new(PropertyWatcher::new(&self.plan, pass, &mut self.total))
    }

    fn report(&self) -> ItemReport {
        let (Plan { property, lowered, .. }, total) = (&self.plan, &self.total);
        let [groups, unfinished] = total.groups(property);
        ItemReport {
            name: property.name.to_string(),
            kind: "property",
            engine: "windows",
            records: total.tally.records(),
            objects: total.objects,
            violations: total.violations.all(),
            groups,
            unfinished,
            lines: total.lines(property, &lowered.lines),
            measures: total.measures(property),
            notes: self.notes(),
            ..ItemReport::default()
        }
    }
}
