//! An external merge sort of records by time.
//!
//! [`Sorter`] gathers records until they fill the memory allowed, sorts them, and appends them to a
//! scratch file as one *run*. [`Merge`] then reads all runs at once, and takes the least record
//! from a heap that has the next one of each. The sort is stable, because a [`Position`] is ordered
//! by its time and then by the record's number in the file.
//!
//! It takes O(n log n) time for n records. Besides one run, it holds only a read buffer and a
//! record for each run.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::mem;
use std::ops::Range;
use std::sync::Arc;

use super::Source;
use crate::base::Time;
use crate::runtime::monitor::{ColumnId, Position, Record};

/// The first phase, which takes the records in the order of the file.
pub(super) struct Sorter<'a> {
    source: &'a dyn Source,
    /// The size at which a run is written out.
    run_bytes: usize,
    columns: usize,
    /// The encoded records of the run that is being gathered.
    bytes: Vec<u8>,
    entries: Vec<Entry>,
    /// It is created only once a run is full, so a short trace needs no disk.
    scratch: Option<File>,
    stored: Vec<StoredRun>,
}

/// A record of the run that is being gathered.
struct Entry {
    time: Option<Time>,
    /// Where it is in [`Sorter::bytes`].
    range: Range<usize>,
}

/// A sorted run in the scratch file.
struct StoredRun {
    offset: u64,
    records: usize,
}

impl<'a> Sorter<'a> {
    pub(super) fn new(source: &'a dyn Source, run_bytes: usize, columns: usize) -> Self {
        Self {
            source,
            run_bytes,
            columns,
            bytes: Vec::new(),
            entries: Vec::new(),
            scratch: None,
            stored: Vec::new(),
        }
    }

    pub(super) fn push(&mut self, record: &Record) -> io::Result<()> {
        let start = self.bytes.len();
        encode(record, self.columns, &mut self.bytes);
        self.entries.push(Entry { time: record.position.time, range: start..self.bytes.len() });

        let bytes_held = self.bytes.len() + size_of_val(&self.entries[..]);
        if bytes_held >= self.run_bytes {
            self.store_run()?;
        }
        Ok(())
    }

    /// Appends the gathered records to the scratch file.
    fn store_run(&mut self) -> io::Result<()> {
        let mut file = match self.scratch.take() {
            Some(file) => file,
            None => self.source.scratch()?,
        };
        let offset = file.stream_position()?;
        self.stored.push(StoredRun { offset, records: self.entries.len() });
        self.write_run(BufWriter::new(&file))?;
        self.scratch = Some(file);
        Ok(())
    }

    /// Writes the gathered records in order, and forgets them.
    fn write_run(&mut self, mut out: impl Write) -> io::Result<()> {
        // Records were encoded in the order of the file, so their offsets break ties as a stable
        // sort would, without the extra memory that one needs.
        self.entries.sort_unstable_by_key(|entry| (entry.time, entry.range.start));
        for entry in self.entries.drain(..) {
            out.write_all(&self.bytes[entry.range])?;
        }
        self.bytes.clear();
        out.flush()
    }

    /// Ends the input, and starts to merge.
    pub(super) fn finish(mut self) -> io::Result<Merge> {
        // The last run stays in memory.
        let records = self.entries.len();
        let mut last = Vec::with_capacity(self.bytes.len());
        self.write_run(&mut last)?;
        let mut runs = vec![Run::new(Box::new(io::Cursor::new(last)), records)];

        if let Some(file) = self.scratch.map(Arc::new) {
            for StoredRun { offset, records } in self.stored {
                let section = Section { file: Arc::clone(&file), offset };
                runs.push(Run::new(Box::new(section), records));
            }
        }

        let mut merge = Merge { runs, heads: BinaryHeap::new(), columns: self.columns };
        for index in 0..merge.runs.len() {
            merge.advance(index)?;
        }
        Ok(merge)
    }
}

/// The second phase, which gives the records in time order.
pub(super) struct Merge {
    runs: Vec<Run>,
    /// The position of the next record of each run that has one, with the index of that run.
    heads: BinaryHeap<Reverse<(Position, usize)>>,
    columns: usize,
}

/// A sorted run that is being merged.
struct Run {
    input: BufReader<Box<dyn Read + Send>>,
    /// How many records are still in `input`. Nothing else marks where a run ends.
    unread: usize,
    next: Record,
}

impl Run {
    fn new(input: Box<dyn Read + Send>, records: usize) -> Self {
        Self { input: BufReader::new(input), unread: records, next: Record::default() }
    }
}

impl Merge {
    /// Fills `record` with the next in time order, or returns `false` at the end.
    pub(super) fn read(&mut self, record: &mut Record) -> io::Result<bool> {
        let Some(Reverse((_, index))) = self.heads.pop() else { return Ok(false) };
        mem::swap(record, &mut self.runs[index].next);
        self.advance(index)?;
        Ok(true)
    }

    /// Decodes the next record of a run, if it has one, and enters it in the heap.
    fn advance(&mut self, index: usize) -> io::Result<()> {
        let run = &mut self.runs[index];
        if run.unread > 0 {
            run.unread -= 1;
            decode(&mut run.input, self.columns, &mut run.next)?;
            self.heads.push(Reverse((run.next.position, index)));
        }
        Ok(())
    }
}

/// One of several readers of the scratch file. They share the file's cursor, so each seeks to its
/// own offset before it reads.
struct Section {
    file: Arc<File>,
    offset: u64,
}

impl Read for Section {
    fn read(&mut self, into: &mut [u8]) -> io::Result<usize> {
        let mut file = &*self.file;
        file.seek(SeekFrom::Start(self.offset))?;
        let length = file.read(into)?;
        self.offset += length as u64;
        Ok(length)
    }
}

/// Appends a record's position, then the length of each cell, then the text of each cell.
fn encode(record: &Record, columns: usize, out: &mut Vec<u8>) {
    let Position { time, number, line } = record.position;
    out.push(time.is_some().into());
    out.extend(time.unwrap_or_default().nanos().to_le_bytes());
    out.extend(number.to_le_bytes());
    out.extend(line.to_le_bytes());

    let cells = (0..columns).map(|column| record.cell(ColumnId::new(column)));
    for cell in cells.clone() {
        out.extend((cell.len() as u32).to_le_bytes());
    }
    for cell in cells {
        out.extend_from_slice(cell.as_bytes());
    }
}

/// Reads what [`encode`] wrote, into the allocations that `record` already has.
fn decode(input: &mut impl Read, columns: usize, record: &mut Record) -> io::Result<()> {
    let has_time = read_array(input)? == [1];
    let time = Time::from_nanos(i64::from_le_bytes(read_array(input)?));
    let number = u64::from_le_bytes(read_array(input)?);
    let line = u64::from_le_bytes(read_array(input)?);
    record.position = Position { time: has_time.then_some(time), number, line };

    record.cells.clear();
    let mut end = 0;
    for _ in 0..columns {
        let start = end;
        end += u32::from_le_bytes(read_array(input)?) as usize;
        record.cells.push(start..end);
    }

    let mut bytes = mem::take(&mut record.text).into_bytes();
    bytes.resize(end, 0);
    input.read_exact(&mut bytes)?;
    record.text = String::from_utf8(bytes).map_err(io::Error::other)?;
    Ok(())
}

fn read_array<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
    let mut bytes = [0; N];
    input.read_exact(&mut bytes)?;
    Ok(bytes)
}
