//! Feeds trace files to monitors, in time order.

use std::cell::Cell;
use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::sync::Arc;

use super::read_ahead::each_batch;
use crate::base::{Error, Time};
use crate::runtime::monitor::{
    Batch, Blank, Columns, Monitor, Pass, Position, Reading, Record, Stop, Violation, Watcher,
};
use crate::runtime::trace::{Options, Order, Source, Trace};

/// A trace on disk or in memory, or standard input for `-`.
pub(crate) struct TraceFile<'a> {
    path: &'a Path,
    name: String,
    held: Option<Arc<[u8]>>,
}

impl<'a> TraceFile<'a> {
    pub(crate) const LIVE_NAME: &'static str = "<stdin>";

    pub(crate) fn new(path: &'a Path) -> Result<Self, Error> {
        let mut file = Self { path, name: path.display().to_string(), held: None };
        if file.is_live() {
            file.name = Self::LIVE_NAME.to_owned();
        } else if path.metadata().map_err(|cause| Error::io("read", path, &cause))?.is_dir() {
            return Err(Error::new(format!("`{}` is a folder, not a trace", file.name))
                .help(format!("name the files in it, as in `{}`", path.join("*.csv").display())));
        }
        Ok(file)
    }

    /// `path` only names it.
    pub(crate) fn held(path: &'a Path, bytes: Arc<[u8]>) -> Self {
        Self { path, name: path.display().to_string(), held: Some(bytes) }
    }

    pub(crate) fn is_live(&self) -> bool {
        self.held.is_none() && self.path == Path::new("-")
    }
}

impl Source for TraceFile<'_> {
    fn name(&self) -> &str {
        &self.name
    }

    fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        Ok(match &self.held {
            Some(bytes) => Box::new(io::Cursor::new(bytes.clone())),
            None if self.is_live() => Box::new(io::stdin()),
            None => Box::new(File::open(self.path)?),
        })
    }

    fn can_reopen(&self) -> bool {
        self.held.is_some() || !self.is_live() && self.path.is_file()
    }

    fn scratch(&self) -> io::Result<File> {
        tempfile::tempfile()
    }
}

/// Is told of each violation on a live stream: the item, the violation and whether times are dates.
pub(crate) type Announce<'a> = &'a dyn Fn(&str, &Violation, bool) -> Result<(), Error>;

pub(crate) struct Feeder<'a> {
    pub columns: &'a Columns,
    pub options: &'a Options,
    /// How late a record of a live stream may be.
    pub reorder: Time,
    pub threads: usize,
    pub announce: Announce<'a>,
}

/// A trace that has been read, and the number of times that an item judged one of its records.
pub(crate) type Fed = (Reading, u64);

impl Feeder<'_> {
    /// Most logs are in order, at least for each object, so a file is first taken as it stands.
    /// It is read again and sorted only if a monitor finds that this would change its result.
    pub(crate) fn feed(
        &self,
        file: &TraceFile<'_>,
        index: usize,
        monitors: &mut [Box<dyn Monitor + '_>],
    ) -> Result<Fed, Error> {
        let mut order = match self.options.sorts {
            true if file.is_live() => Order::Within(self.reorder),
            true if !file.can_reopen() => Order::Sorted,
            _ => Order::AsWritten,
        };
        loop {
            match self.pass(file, index, order, monitors)? {
                Some(fed) => return Ok(fed),
                None => order = Order::Sorted,
            }
        }
    }

    /// `None` if the trace needs sorting.
    fn pass(
        &self,
        file: &TraceFile<'_>,
        index: usize,
        order: Order,
        monitors: &mut [Box<dyn Monitor + '_>],
    ) -> Result<Option<Fed>, Error> {
        let mut trace = Trace::open(file, self.columns, self.options, order)?;
        let mut record = Record::default();
        let mut has_record = trace.read(&mut record)?;
        let (has_dates, unheard) = (trace.has_dates(), Cell::new(None));
        let listener = |item: &str, violation: &Violation| {
            unheard
                .set(unheard.take().or_else(|| (self.announce)(item, violation, has_dates).err()));
        };
        let pass = Pass {
            trace: index,
            has_dates,
            mark: trace.decimal_mark(),
            may_be_unsorted: self.options.sorts && order == Order::AsWritten,
            listener: file.is_live().then_some(&listener),
        };
        let mut watchers: Vec<_> = monitors.iter_mut().map(|monitor| monitor.watch(pass)).collect();
        // Only a file can be read ahead without holding back what a stream has shown.
        let (reads_ahead, mut stopped) = (file.can_reopen(), None);
        while has_record {
            let observed = watchers.iter_mut().try_for_each(|watcher| watcher.observe(&record));
            stopped = observed.err().map(|stop| (record.position, stop));
            if stopped.is_some() {
                break;
            }
            if !trace.may_gain_columns() {
                require_fields(&trace, &watchers)?;
            }
            unheard.take().map_or(Ok(()), Err)?;
            if reads_ahead {
                stopped = each_batch(&mut trace, self.threads, |it| observe(&mut watchers, it))?;
                break;
            }
            has_record = trace.read(&mut record)?;
        }
        match stopped {
            None => {}
            Some((_, Stop::OutOfOrder)) => return Ok(None),
            Some((at, Stop::Problem(problem))) => {
                let missing = problem.is_empty_cell.then(|| {
                    let column = match order {
                        Order::AsWritten if reads_ahead => self.column_missing_at(file, at),
                        _ => trace.missing_column(at.line),
                    };
                    column.or_else(|| field_missing_from(&mut trace, &watchers, at, reads_ahead))
                });
                let message = format!("{}:{}: {}", file.name, at.line, problem.message);
                let error = || Error::new(message).help(problem.help);
                return Err(missing.flatten().unwrap_or_else(error));
            }
        }
        require_fields(&trace, &watchers)?;

        let mut judged = 0;
        for watcher in watchers {
            judged += watcher
                .finish()
                .map_err(|it| Error::new(format!("{}: {}", file.name, it.message)).help(it.help))?;
        }
        unheard.take().map_or(Ok(Some((trace.reading(), judged))), Err)
    }

    /// The reader has gone on and may have met the column since, so the file is read again.
    fn column_missing_at(&self, file: &TraceFile<'_>, at: Position) -> Option<Error> {
        let mut trace = Trace::open(file, self.columns, self.options, Order::AsWritten).ok()?;
        let mut record = Record::default();
        while record.position.number < at.number && trace.read(&mut record).ok()? {}
        trace.missing_column(at.line)
    }
}

/// An error if a field was read from a column that the trace has not had so far.
fn require_fields(trace: &Trace<'_>, watchers: &[Box<dyn Watcher + '_>]) -> Result<(), Error> {
    let mut blanks = watchers.iter().flat_map(|watcher| watcher.blanks());
    blanks.find_map(|blank| trace.missing_field(&blank)).map_or(Ok(()), Err)
}

/// The error for a field that is blank at `at` because no record has its column. A file is read
/// to its end to see that, and a stream is not waited for.
fn field_missing_from(
    trace: &mut Trace<'_>,
    watchers: &[Box<dyn Watcher + '_>],
    at: Position,
    is_file: bool,
) -> Option<Error> {
    let blanks = watchers.iter().flat_map(|watcher| watcher.blanks());
    let blanks: Vec<Blank> = blanks.filter(|blank| blank.line == at.line).collect();
    let missing = |trace: &Trace<'_>| blanks.iter().find_map(|blank| trace.missing_field(blank));

    let mut record = Record::default();
    while is_file
        && trace.may_gain_columns()
        && missing(trace).is_some()
        && trace.read(&mut record).ok()?
    {}
    missing(trace)
}

/// The earliest record at which a watcher stops, and why the first such watcher does.
fn observe(watchers: &mut [Box<dyn Watcher + '_>], batch: &mut Batch) -> Option<(Position, Stop)> {
    let mut stopped = None;
    for watcher in watchers {
        if let Err((index, stop)) = watcher.observe_batch(batch) {
            stopped = Some((batch.positions[index], stop));
            batch.positions.truncate(index);
        }
    }
    stopped
}
