//! A stable sort by time in bounded memory: sorted runs go to a scratch file and are merged.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::fs::File;
use std::io::{self, BufReader, BufWriter, Read, Seek, SeekFrom, Write};
use std::ops::Range;
use std::sync::Arc;

use crate::base::Time;
use crate::runtime::monitor::{ColumnId, Position, Record};
use crate::runtime::trace::Source;

pub(crate) struct Sorter<'a> {
    source: &'a dyn Source,
    run_bytes: usize,
    columns: usize,
    /// The records of the run being gathered, encoded, and the time and place of each.
    bytes: Vec<u8>,
    entries: Vec<(Option<Time>, Range<usize>)>,
    scratch: Option<File>,
    /// Where each run starts in the scratch file, and its number of records.
    runs: Vec<(u64, usize)>,
}

impl<'a> Sorter<'a> {
    pub(crate) fn new(source: &'a dyn Source, run_bytes: usize, columns: usize) -> Self {
        let (bytes, entries, runs) = Default::default();
        Self { source, run_bytes, columns, bytes, entries, scratch: None, runs }
    }

    pub(crate) fn push(&mut self, record: &Record) -> io::Result<()> {
        let start = self.bytes.len();
        encode(record, self.columns, &mut self.bytes);
        self.entries.push((record.position.time, start..self.bytes.len()));
        if self.bytes.len() + size_of_val(&self.entries[..]) >= self.run_bytes {
            let mut file = self.scratch.take().map_or_else(|| self.source.scratch(), Ok)?;
            self.runs.push((file.stream_position()?, self.entries.len()));
            self.write_run(BufWriter::new(&file))?;
            self.scratch = Some(file);
        }
        Ok(())
    }

    fn write_run(&mut self, mut out: impl Write) -> io::Result<()> {
        self.entries.sort_unstable_by_key(|(time, place)| (*time, place.start));
        for (_, place) in self.entries.drain(..) {
            out.write_all(&self.bytes[place])?;
        }
        self.bytes.clear();
        out.flush()
    }

    pub(crate) fn finish(mut self) -> io::Result<Merge> {
        let (mut last, left) = (Vec::with_capacity(self.bytes.len()), self.entries.len());
        self.write_run(&mut last)?;
        let mut inputs: Vec<(Box<dyn Read + Send>, usize)> =
            vec![(Box::new(io::Cursor::new(last)), left)];
        if let Some(file) = self.scratch.map(Arc::new) {
            for (offset, left) in self.runs {
                inputs.push((Box::new(Section { file: Arc::clone(&file), offset }), left));
            }
        }
        let run =
            |(input, left)| Run { input: BufReader::new(input), left, next: Record::default() };
        let runs = inputs.into_iter().map(run).collect();
        let mut merge = Merge { runs, heads: BinaryHeap::new(), columns: self.columns };
        (0..merge.runs.len()).try_for_each(|run| merge.advance(run))?;
        Ok(merge)
    }
}

pub(crate) struct Merge {
    runs: Vec<Run>,
    heads: BinaryHeap<Reverse<(Position, usize)>>,
    columns: usize,
}

struct Run {
    input: BufReader<Box<dyn Read + Send>>,
    left: usize,
    next: Record,
}

impl Merge {
    pub(crate) fn read(&mut self, record: &mut Record) -> io::Result<bool> {
        let Some(Reverse((_, run))) = self.heads.pop() else { return Ok(false) };
        std::mem::swap(record, &mut self.runs[run].next);
        self.advance(run).map(|()| true)
    }

    fn advance(&mut self, index: usize) -> io::Result<()> {
        let run = &mut self.runs[index];
        if run.left > 0 {
            run.left -= 1;
            decode(&mut run.input, self.columns, &mut run.next)?;
            self.heads.push(Reverse((run.next.position, index)));
        }
        Ok(())
    }
}

/// One of several readers of the scratch file, each at its own place.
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

fn decode(input: &mut impl Read, columns: usize, record: &mut Record) -> io::Result<()> {
    fn take<const N: usize>(input: &mut impl Read) -> io::Result<[u8; N]> {
        let mut bytes = [0; N];
        input.read_exact(&mut bytes).map(|()| bytes)
    }
    let has_time = take(input)? == [1];
    let time = Time::from_nanos(i64::from_le_bytes(take(input)?));
    let (number, line) = (u64::from_le_bytes(take(input)?), u64::from_le_bytes(take(input)?));
    record.position = Position { time: has_time.then_some(time), number, line };
    record.cells.clear();
    let mut end = 0;
    for _ in 0..columns {
        let start = end;
        end += u32::from_le_bytes(take(input)?) as usize;
        record.cells.push(start..end);
    }
    let mut bytes = std::mem::take(&mut record.text).into_bytes();
    bytes.resize(end, 0);
    input.read_exact(&mut bytes)?;
    record.text = String::from_utf8(bytes).map_err(io::Error::other)?;
    Ok(())
}
