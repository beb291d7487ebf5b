//! Records in the order of the file, whatever its format.

mod fast_path;

use std::borrow::Cow;

use crate::base::Time;
use crate::base::text::{counted, normalized};
use crate::runtime::monitor::cell::folded;
use crate::runtime::monitor::decimals::Mark;
use crate::runtime::monitor::{Batch, Blank, Columns, Position, Reading, Record, decimals};
use crate::runtime::trace::Fault;
use crate::runtime::trace::Options;
use crate::runtime::trace::Source;
use crate::runtime::trace::formats::cdpp::EventFile;
use crate::runtime::trace::formats::json_lines::{FIELD_PREFIX, JsonLines};
use crate::runtime::trace::formats::table::Table;
use crate::runtime::trace::formats::text::Text;
use crate::runtime::trace::formats::xes::Xes;
use crate::runtime::trace::header::Header;
use crate::runtime::trace::reader::fast_path::Run;
use crate::runtime::trace::row::Row;
use crate::runtime::trace::time::columns::{Sample, When};
use crate::runtime::trace::time::date::{BadDate, DateOrder};
use crate::runtime::trace::time::name_words::Words;
use crate::runtime::trace::time::parser::{Clock, Form};
use crate::runtime::trace::time::short_years;
use crate::runtime::trace::time::suspects::{Rivals, Usage};
use crate::runtime::trace::time::time_of_day;
use crate::runtime::trace::time::timestamp as date;

enum Rows {
    Table(Table),
    JsonLines(JsonLines),
    Xes(Box<Xes>),
    EventFile(EventFile),
}

impl Rows {
    fn header<'h>(&'h self, options: &'h Options) -> Header<'h> {
        let chosen = &options.columns;
        match self {
            Self::Table(table) => Header::new(&table.header, chosen, false),
            Self::JsonLines(lines) => Header::new(&lines.header, chosen, false),
            Self::Xes(xes) => Header::new(&xes.log.header, chosen, true),
            Self::EventFile(file) => Header::new(&file.header, chosen, false),
        }
    }
}

pub(crate) struct Reader<'a> {
    source: &'a dyn Source,
    options: &'a Options,
    wanted: &'a Columns,
    rows: Rows,
    row: Row,
    /// How many names the header had when the columns were last looked up.
    known_names: usize,
    /// For each wanted column, where its value may be.
    bound: Vec<Vec<usize>>,
    when: When,
    /// The line of the first record with a time, which has settled the columns that give it.
    settled_on: Option<u64>,
    joins_date: bool,
    rivals: Option<Rivals>,
    /// A column such as `unit`, and the unit of time that it names in the first record.
    stated_unit: Option<(usize, &'static str)>,
    mark: Mark,
    clock: Clock,
    records: u64,
}

impl<'a> Reader<'a> {
    pub(crate) fn open(
        source: &'a dyn Source,
        wanted: &'a Columns,
        options: &'a Options,
    ) -> Result<Self, Fault> {
        let mut text = Text::new(source.open()?, options.encoding)?;
        let rows = match text.first_character()? {
            None => return Err(Fault::new("the trace is empty")),
            Some('<') => Rows::Xes(Box::new(Xes::new(text))),
            Some('{') => Rows::JsonLines(JsonLines::new(text)),
            Some('0'..='9' | '%') if EventFile::opens(text.first_line()?) => {
                Rows::EventFile(EventFile::new(text, &wanted.events))
            }
            Some(_) => {
                let suits = |names: &[String]| {
                    let header = Header::new(names, &options.columns, false);
                    wanted
                        .names()
                        .filter(|name| wanted.is_required(name))
                        .all(|name| !header.find(name).is_ok_and(|at| at.is_empty()))
                };
                Rows::Table(Table::new(text, suits)?)
            }
        };
        let has_semicolons = matches!(&rows, Rows::Table(table) if table.separator == b';');
        let unit = options
            .time_unit
            .filter(|_| !matches!(rows, Rows::EventFile(_)))
            .unwrap_or(Time::SECOND);
        let mut reader = Self {
            source,
            options,
            wanted,
            rows,
            row: Row::default(),
            known_names: 0,
            bound: vec![Vec::new(); wanted.names().len()],
            when: When::default(),
            settled_on: None,
            joins_date: false,
            rivals: None,
            stated_unit: None,
            mark: if has_semicolons { Mark::Comma } else { Mark::Point },
            clock: Clock::new(unit, options.date_order),
            records: 0,
        };
        if let Rows::Table(Table { header_line, .. }) = reader.rows {
            let bound = reader.bind().and_then(|()| reader.check_columns());
            bound.map_err(|fault| fault.on_line(header_line))?;
        }
        Ok(reader)
    }

    fn header(&self) -> Header<'_> {
        self.rows.header(self.options)
    }

    /// Looks the columns up. What earlier records were read from is kept, and tried first.
    fn bind(&mut self) -> Result<(), Fault> {
        let header = self.header();
        let found: Result<Vec<_>, _> = self.wanted.names().map(|name| header.find(name)).collect();
        if self.when.time.is_none() {
            self.when = When::named(&header)?;
            if self.when.time.is_some() && self.records > 0 && self.options.sorts {
                return Err(Fault::new("this record has a time, but the ones before it have none")
                    .help("give each a time, or take the trace as it stands with `--order file`"));
            }
        }
        for (bound, found) in self.bound.iter_mut().zip(found?) {
            let fresh: Vec<usize> = found.into_iter().filter(|at| !bound.contains(at)).collect();
            bound.extend(fresh);
        }
        self.consider_rivals();
        Ok(())
    }

    fn check_columns(&self) -> Result<(), Fault> {
        let header = self.header();
        let mut columns = self.wanted.names().zip(&self.bound);
        if let Some((name, _)) = columns.find(|(name, bound)| {
            bound.is_empty()
                && (self.wanted.is_required(name)
                    || header.choice(name).is_some_and(|to| !to.is_empty()))
        }) {
            return Err(header.missing(name));
        }
        for name in ["time", "date"] {
            if header.choice(name).is_some_and(|to| !to.is_empty()) && header.find(name)?.is_empty()
            {
                return Err(header.missing(name));
            }
        }
        Ok(())
    }

    #[inline]
    fn next_row(&mut self) -> Result<bool, Fault> {
        let (found, names) = match &mut self.rows {
            Rows::Table(table) => return table.read(&mut self.row),
            Rows::JsonLines(lines) => (lines.read(&mut self.row)?, lines.header.len()),
            Rows::Xes(xes) => (xes.read(&mut self.row)?, xes.log.header.len()),
            Rows::EventFile(file) => (file.read(&mut self.row)?, file.header.len()),
        };
        if found && names != std::mem::replace(&mut self.known_names, names) {
            self.bind().map_err(|fault| fault.on_line(self.row.line))?;
        }
        Ok(found)
    }

    /// `false` at the end of the trace.
    #[inline]
    pub(crate) fn read(&mut self, record: &mut Record) -> Result<bool, Fault> {
        if !self.next_row()? {
            if self.records == 0 {
                return Err(Fault::new("the trace has no events"));
            }
            return self.finish().map(|()| false);
        }
        self.records += 1;
        let line = self.row.line;
        let time =
            if self.settled_on.is_some() { self.read_time() } else { self.read_first_time() };
        let time = time.map_err(|fault| fault.on_line(line))?;
        if let (Some(rivals), Some(time)) = (&mut self.rivals, time)
            && !rivals.are_cleared()
        {
            let checked = rivals.check(line, time, |column| self.row.value(column));
            checked.map_err(|fault| fault.on_line(line))?;
        }

        record.position = Position { time, number: self.records, line };
        record.cells.clear();
        record.cells.extend(self.bound.iter().map(|places| {
            let mut cells = places.iter().map(|&column| self.row.trimmed(column));
            cells.find(|cell| !cell.is_empty()).unwrap_or(0..0)
        }));
        if let Rows::Xes(xes) = &self.rows
            && let Some(unique) = xes.log.unique_name()
        {
            // Only a key tells the traces apart. To `where`, each keeps the name that it has.
            let name = self.row.trimmed(unique.column);
            let cell = self.row.text.len()..self.row.text.len() + unique.name.len();
            self.row.text.push_str(&unique.name);
            for key in self.wanted.keys() {
                if record.cells[key.index()] == name {
                    record.cells[key.index()] = cell.clone();
                }
            }
        }
        std::mem::swap(&mut record.text, &mut self.row.text);
        if !record.text.is_ascii() {
            normalize(record, 0);
        }
        Ok(true)
    }

    /// The errors that only the end of the trace can show.
    #[cold]
    fn finish(&mut self) -> Result<(), Fault> {
        self.check_columns()?;
        if let Some(line) = self.settled_on {
            self.clock.finish().map_err(|fault| fault.on_line(line))?;
        }
        self.rivals.as_mut().map_or(Ok(()), Rivals::finish)
    }

    /// [`Self::read_time`] until a record has had a time.
    #[inline]
    fn read_first_time(&mut self) -> Result<Option<Time>, Fault> {
        if self.records == 1 {
            self.settle_decimal_mark();
        }
        match self.when.time {
            Some(column) if !self.row.value(column).is_empty() => self.settle_time(),
            _ => self.read_time(),
        }
    }

    #[cold]
    fn settle_decimal_mark(&mut self) {
        let proved = || self.look_ahead_for_decimal_mark();
        self.mark = self.options.decimal_mark.or_else(proved).unwrap_or(self.mark);
        self.clock.decimals.begin_trace(self.mark);
    }

    /// Settles which columns give the time, and reads it.
    #[cold]
    fn settle_time(&mut self) -> Result<Option<Time>, Fault> {
        let header = self.rows.header(self.options);
        let is_spare = |&column: &usize| usage(self.wanted, &self.bound, column) == Usage::Spare;
        let spare: Vec<usize> = (0..header.width()).filter(is_spare).collect();
        let sample = Sample { header: &header, row: &self.row, spare: &spare };
        self.when = self.when.settled(&sample, self.options)?;
        self.settled_on = Some(self.row.line);
        self.joins_date = self.when.joins_date(&self.row);

        let name = self.when.time.map_or_else(String::new, |column| folded(header.name(column)));
        self.clock.is_called_date = name.contains("dat") || name.contains("day");
        self.refuse_spreadsheet_date()?;
        let time = self.read_time()?;
        self.refuse_unparted_digits()?;

        self.rivals = time.zip(self.clock.form).and_then(|(time, form)| {
            Rivals::new(&self.header(), self.when, &self.row, time, form, self.wanted.measures_time)
        });
        self.consider_rivals();
        self.stated_unit = self.find_stated_unit();
        Ok(time)
    }

    fn find_stated_unit(&self) -> Option<(usize, &'static str)> {
        let header = self.header();
        (0..header.width()).find_map(|column| {
            let is_for_units = Words::of(header.name(column)).is_for_units();
            let unit = Words::of(self.row.value(column)).only_unit()?;
            is_for_units.then_some((column, unit))
        })
    }

    fn refuse_spreadsheet_date(&self) -> Result<(), Fault> {
        let first = self.when.text(&self.row).unwrap_or_default();
        let is_day = |text: &str| {
            decimals::number(text).is_some_and(|it| date::SPREADSHEET_DAYS.contains(&it))
        };
        let is_share_of_day = decimals::number(&first).is_some_and(|it| it > 0.0 && it < 1.0)
            && self.when.date.is_some_and(|date| is_day(self.row.value(date)));
        let may_count_days = is_day(&first) || is_share_of_day;
        if matches!(self.rows, Rows::Table(_))
            && may_count_days
            && self.wanted.measures_time
            && self.options.time_unit.is_none()
        {
            let or_alone =
                if is_share_of_day { "; `--column date=` does without the date" } else { "" };
            return Err(Fault::new(format!(
                "the time `{first}` may be seconds, or a spreadsheet's date"
            ))
            .help(format!(
                "say which: `--time-unit s`, or for such dates `--time-unit d`{or_alone}"
            )));
        }
        Ok(())
    }

    /// An error for a time that was read as a number, but is more likely a date or a time of day
    /// without its separators.
    fn refuse_unparted_digits(&self) -> Result<(), Fault> {
        let header = self.header();
        let is_meant = self.options.time_unit.is_some() || header.choice("time").is_some();
        let Some(column) = self.when.time else { return Ok(()) };
        if is_meant || self.clock.form != Some(Form::Number) {
            return Ok(());
        }

        let value = self.row.value(column);
        let digits = value.strip_suffix(".0").unwrap_or(value);
        let is_like_date = Words::of(header.name(column)).has_date()
            && (6..=8).contains(&digits.len())
            && digits.bytes().all(|byte| byte.is_ascii_digit());
        // A count with a fixed width starts with more than one zero.
        let is_like_clock =
            time_of_day::is_compact(value) && value.starts_with('0') && !value.starts_with("00");
        let (what, example) = if is_like_date || date::unpacked(digits).is_some() {
            ("a date", "2024-01-31")
        } else if is_like_clock && self.wanted.measures_time && self.when.date.is_none() {
            ("a time of day", "09:59:58")
        } else {
            return Ok(());
        };
        Err(Fault::new(format!("the time `{value}` may be {what} or a number"))
            .help(format!("write it like `{example}`, or for a number say `--time-unit s`")))
    }

    fn consider_rivals(&mut self) {
        if let Some(rivals) = &mut self.rivals {
            let header = self.rows.header(self.options);
            rivals.consider(&header, |column| usage(self.wanted, &self.bound, column));
        }
    }

    /// The one mark that the numbers in the first records show, in the columns that are read.
    fn look_ahead_for_decimal_mark(&self) -> Option<Mark> {
        const RECORDS: usize = 1_000;
        let can_reopen = self.source.can_reopen() && matches!(self.rows, Rows::Table(_));
        let mut scout =
            can_reopen.then(|| Reader::open(self.source, self.wanted, self.options))?.ok()?;
        let mut proved = None;
        for _ in 0..RECORDS {
            // Damage is reported when the reading proper gets there.
            if !scout.next_row().unwrap_or(false) {
                break;
            }
            let columns = self.bound.iter().flatten().chain(&self.when.time);
            for mark in columns.filter_map(|&column| Mark::proved_by(scout.row.value(column))) {
                (*proved.get_or_insert(mark) == mark).then_some(())?;
            }
        }
        proved
    }

    pub(crate) fn decimal_mark(&self) -> Mark {
        self.mark
    }

    /// `false` at the end of the trace. After a fault, `batch` holds the records before it.
    pub(crate) fn read_batch(&mut self, batch: &mut Batch) -> Result<bool, Fault> {
        let mut record = Record::default();
        batch.clear(self.bound.len());
        while batch.room() > 0 {
            if !self.read(&mut record)? {
                return Ok(false);
            }
            batch.push(&record);
            if self.settled_on.is_some() || self.when.time.is_none() {
                self.read_plain_lines(batch)?;
            }
        }
        Ok(true)
    }

    fn read_plain_lines(&mut self, batch: &mut Batch) -> Result<(), Fault> {
        let ((text, lines), width) = match &self.rows {
            Rows::Table(table) => (table.text.at_hand(), table.header.len()),
            Rows::JsonLines(lines) => (lines.text.at_hand(), lines.header.len()),
            Rows::Xes(_) | Rows::EventFile(_) => return Ok(()),
        };
        self.row.cells.resize(width, 0..0);
        let Self { bound, clock, rivals, row: Row { cells, .. }, .. } = self;
        let (when, records) = (self.when, self.records);
        let rivals = rivals.as_mut().filter(|rivals| !rivals.are_cleared());
        let run = Run { bound, when, clock, rivals, cells, records, lines };
        let before = batch.positions.len();
        let bytes = match &self.rows {
            Rows::Table(table) => run.take(text, batch, Table::splitter(text, table.separator))?,
            Rows::JsonLines(lines) => run.take(text, batch, lines.splitter(text))?,
            Rows::Xes(_) | Rows::EventFile(_) => 0,
        };
        let taken = (batch.positions.len() - before) as u64;
        self.records += taken;
        if let Rows::Table(Table { text, .. }) | Rows::JsonLines(JsonLines { text, .. }) =
            &mut self.rows
        {
            text.skip_lines(bytes, taken);
        }
        Ok(())
    }

    #[inline]
    fn read_time(&mut self) -> Result<Option<Time>, Fault> {
        let Some(text) = self.when.text(&self.row) else { return Ok(None) };
        if text.is_empty() {
            return match self.options.sorts {
                true => Err(Fault::new("this record has no time")
                    .help("give it one, or take the trace as it stands with `--order file`")),
                false => Ok(None),
            };
        }
        if let Some(time) = self.clock.read(&text)? {
            return Ok(Some(time));
        }
        // With dots, the day comes first unless the file shows otherwise.
        let is_dotted = text.trim_start_matches(|c: char| c.is_ascii_digit()).starts_with('.');
        self.clock.order =
            self.look_ahead_for_date_order()?.or(is_dotted.then_some(DateOrder::DayFirst));
        let time = self.clock.read(&text)?.ok_or_else(|| match date::moment(&text, None) {
            Err(BadDate::Ambiguous { may_start_with_year: true }) => short_years::in_doubt(&text),
            _ => Fault::new(format!("the date `{text}` may have its day or its month first"))
                .help("say which with `--date-order day-first` or `--date-order month-first`"),
        });
        time.map(Some)
    }

    /// Reads the file a second time, up to a date that settles the order.
    #[cold]
    fn look_ahead_for_date_order(&self) -> Result<Option<DateOrder>, Fault> {
        if !self.source.can_reopen() {
            return Ok(None);
        }
        let mut scout = Reader::open(self.source, self.wanted, self.options)?;
        while scout.next_row()? {
            let text = self.when.text(&scout.row);
            if let Some(order) = text.and_then(|text| date::moment(&text, None).ok()?.order) {
                return Ok(Some(order));
            }
        }
        Ok(None)
    }

    /// An error for a column that no record so far has had.
    pub(crate) fn missing_column(&self) -> Option<Fault> {
        self.check_columns().err()
    }

    /// An error if no record so far has had a column for the field that was found blank.
    pub(crate) fn missing_field(&self, blank: &Blank) -> Option<Fault> {
        let Blank { event, field, .. } = blank;
        self.lacks_field(field).then(|| self.header().missing_field(event, field))
    }

    /// The fields that the spec reads, and for which the trace has no column.
    fn absent_fields(&self) -> impl Iterator<Item = &str> {
        let fields = self.wanted.names().filter_map(|name| name.strip_prefix(FIELD_PREFIX));
        fields.filter(|field| self.lacks_field(field))
    }

    fn lacks_field(&self, field: &str) -> bool {
        let is_place = |name: &str| name.strip_prefix(FIELD_PREFIX).unwrap_or(name) == field;
        let mut places = self.wanted.names().zip(&self.bound).filter(|(name, _)| is_place(name));
        places.all(|(_, bound)| bound.is_empty())
    }

    pub(crate) fn may_gain_columns(&self) -> bool {
        matches!(self.rows, Rows::JsonLines(_) | Rows::Xes(_))
    }

    /// What was taken for what.
    pub(crate) fn reading(&self) -> Reading {
        let header = self.header();
        let wanted = self.wanted.names().zip(self.bound.iter().map(|bound| bound.first().copied()));
        let date = self.when.date.filter(|_| self.joins_date);
        let mut columns: Vec<(String, String)> = Vec::new();
        for (name, column) in [("date", date), ("time", self.when.time)].into_iter().chain(wanted) {
            let is_repeat = |column: &usize| {
                name.starts_with("fields.")
                    || header.name(*column).strip_prefix("fields.") == Some(name)
                        && !self.wanted.is_required(name)
            };
            if let Some(column) = column
                .filter(|column| !is_repeat(column) && columns.iter().all(|(seen, _)| seen != name))
            {
                columns.push((name.to_owned(), header.name(column).to_owned()));
            }
        }
        let mut notes = Vec::new();
        let (format, text) = match &self.rows {
            Rows::Table(table) => {
                if table.has_preamble {
                    notes.push(format!("the table starts on line {}", table.header_line));
                }
                notes.extend(self.absent_fields().map(|field| {
                    format!("there is no column `{field}`, and no record that would need it")
                }));
                (if table.separator == b'\t' { "tsv" } else { "csv" }, &table.text)
            }
            Rows::JsonLines(lines) => ("jsonl", &lines.text),
            Rows::EventFile(file) => ("ev", &file.text),
            Rows::Xes(xes) => {
                if xes.log.empty_traces > 0 {
                    let traces = counted(xes.log.empty_traces, "trace");
                    notes.push(format!("{traces} without events could not be judged"));
                }
                if xes.log.renamed_traces > 0 {
                    let traces = counted(xes.log.renamed_traces, "trace");
                    notes.push(format!(
                        "{traces} with the name of an earlier one, told apart by number"
                    ));
                }
                if xes.log.traces > 1 && self.wanted.has_item_without_key {
                    notes.push("a property without `by case` takes all traces as one".to_owned());
                }
                ("xes", xes.text())
            }
        };
        if text.guessed_code_page {
            notes.push("read as Windows-1252; `--encoding` names another code page".to_owned());
        }
        if self.when.time.is_none() && self.options.sorts {
            notes.push("no time column, so taken in the order of the file".to_owned());
        }
        notes.extend(self.clock.order.map(|order| match order {
            DateOrder::DayFirst => "dates have the day first".to_owned(),
            DateOrder::MonthFirst => "dates have the month first".to_owned(),
            DateOrder::YearFirst => "dates have the year first".to_owned(),
        }));
        notes.extend(
            self.when.digits.map(|it| format!("the digits of a time are its {}", it.name())),
        );
        for (part, column) in [("AM or PM", self.when.half_day), ("the zone", self.when.zone)] {
            notes.extend(column.map(|it| format!("{part} is taken from `{}`", header.name(it))));
        }
        notes.extend(self.unheeded_unit());
        notes.extend(self.rivals.iter().flat_map(|rivals| rivals.notes.iter().cloned()));
        let (file, events) = (self.source.name().to_owned(), self.records);
        Reading { file, format, events, columns, has_dates: self.has_dates(), notes }
    }

    /// A note if numbers were taken for seconds, although the header speaks of a unit.
    fn unheeded_unit(&self) -> Option<String> {
        let are_seconds = self.clock.form == Some(Form::Number) && self.options.time_unit.is_none();
        if !are_seconds || !self.wanted.measures_time {
            return None;
        }

        let header = self.header();
        let name = header.name(self.when.time?);
        if let Some(unit) = Words::of(name).unit() {
            return Some(format!(
                "`{name}` is read as seconds; its name suggests `--time-unit {unit}`"
            ));
        }
        if let Some((column, unit)) = self.stated_unit {
            let other = header.name(column);
            return Some(format!(
                "`{name}` is read as seconds; the column `{other}` suggests `--time-unit {unit}`"
            ));
        }

        let mut names = (0..header.width()).map(|column| header.name(column));
        let other = names.find(|it| ["timeunit", "timeunits"].contains(&&*folded(it)))?;
        Some(format!("`{name}` is read as seconds, whatever `{other}` says; see `--time-unit`"))
    }

    pub(crate) fn has_dates(&self) -> bool {
        matches!(self.clock.form, Some(Form::Date | Form::ZonedDate))
    }
}

/// What the spec does with a column of the trace. `bound` has the places of each wanted one.
fn usage(wanted: &Columns, bound: &[Vec<usize>], column: usize) -> Usage {
    if wanted.shared_keys().any(|key| bound[key.index()].contains(&column)) {
        Usage::Key
    } else if bound.iter().any(|places| places.contains(&column)) {
        Usage::Value
    } else {
        Usage::Spare
    }
}

/// Puts the cells from `first` on into Unicode NFC.
pub(crate) fn normalize(record: &mut Record, first: usize) {
    for cell in &mut record.cells[first..] {
        if let Cow::Owned(composed) = normalized(&record.text[cell.clone()]) {
            *cell = record.text.len()..record.text.len() + composed.len();
            record.text.push_str(&composed);
        }
    }
}
