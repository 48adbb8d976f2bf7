//! Which part of the data one process of a cluster reads.

use std::fs::File;
use std::io::{self, BufRead, BufReader, Read, Seek, SeekFrom};
use std::ops::Range;
use std::path::{Component, Path, PathBuf};

use hashbrown::HashMap;

use super::detect::Guess;
use super::options::{ReadOptions, Syntax};
use crate::base::term::{Name, Prefixes};

/// A smaller file is read whole by one process.
const LEAST_SPLIT: u64 = 256 << 10;

/// Every process goes through the same files in the same order, and so decides alike.
#[derive(Clone, Default)]
pub(crate) struct Share {
    process: usize,
    processes: usize,
    /// The process that reads each whole file. One that is given twice must go to the same, to be seen as a repeat.
    owners: HashMap<PathBuf, usize>,
    /// The name and size of each file so far, for processes to compare.
    pub(crate) files: Vec<(String, u64)>,
    /// The prefixes that this process has read since they were last taken, each with the number of its file.
    pub(crate) prefixes: Vec<(usize, String, String)>,
}

/// What a process reads of one file.
pub(super) enum Part {
    Whole,
    Nothing,
    Lines(Range<u64>),
}

impl Share {
    #[cfg(feature = "dataflow")]
    pub(crate) fn new(process: usize, processes: usize) -> Self {
        Self { process, processes, ..Self::default() }
    }

    /// For a file, which is left at the start of that part.
    pub(super) fn of_file(
        &mut self,
        name: &str,
        file: &mut File,
        options: &ReadOptions,
    ) -> io::Result<Part> {
        let size = file.metadata()?.len();
        let guess = options.syntax.map_or_else(|| Guess::of(name, ""), Guess::Known);
        let has_lines = matches!(guess, Guess::Known(Syntax::NTriples | Syntax::NQuads));
        if !has_lines || size < LEAST_SPLIT || !is_plain_text(file)? {
            return Ok(self.of_whole(name, size));
        }
        self.files.push((name.to_owned(), size));
        let mut border = |process: usize| {
            line_start(file, (u128::from(size) * process as u128 / self.processes as u128) as u64)
        };
        let (start, end) = (border(self.process)?, border(self.process + 1)?);
        file.seek(SeekFrom::Start(start))?;
        Ok(if start < end { Part::Lines(start..end) } else { Part::Nothing })
    }

    /// For something that cannot be split. The processes take turns.
    pub(super) fn of_whole(&mut self, name: &str, size: u64) -> Part {
        self.files.push((name.to_owned(), size));
        let path = Path::new(name).components().filter(|it| *it != Component::CurDir).collect();
        let next = self.owners.len() % self.processes;
        if *self.owners.entry(path).or_insert(next) == self.process {
            Part::Whole
        } else {
            Part::Nothing
        }
    }

    /// The prefixes that one process would have read, from those of all in the order of their files.
    #[cfg(feature = "dataflow")]
    pub(crate) fn merged(prefixes: Vec<(usize, String, String)>) -> Prefixes {
        let mut merged = Prefixes::new();
        prefixes.iter().for_each(|it| super::reading::add_prefix(&mut merged, &it.1, &it.2));
        merged
    }

    pub(super) fn note_prefixes(&mut self, file: usize, prefixes: &Prefixes) {
        let numbered =
            |(prefix, namespace): &(Name, Name)| (file, prefix.to_string(), namespace.to_string());
        self.prefixes.extend(prefixes.iter().map(numbered));
    }
}

/// Whether each byte 10 in it ends a line: it is neither packed nor in UTF-16.
fn is_plain_text(file: &mut File) -> io::Result<bool> {
    let mut start = [0; 2];
    file.read_exact(&mut start)?;
    file.rewind()?;
    Ok(matches!(start, [b'<' | b'_' | b'#' | b' ' | b'\t' | b'\r' | b'\n', 1..=255] | [0xEF, 0xBB]))
}

/// Where the first line starts that does not start before `offset`.
fn line_start(file: &mut File, offset: u64) -> io::Result<u64> {
    let Some(before) = offset.checked_sub(1) else { return Ok(0) };
    file.seek(SeekFrom::Start(before))?;
    Ok(before + BufReader::new(file).skip_until(b'\n')? as u64)
}

/// How many lines a file has before `offset`. It is asked only for a message.
pub(super) fn lines_before(path: &Path, offset: u64) -> usize {
    let lines = File::open(path).map(|file| BufReader::new(file.take(offset)).split(b'\n'));
    lines.map_or(0, |lines| lines.map_while(Result::ok).count())
}
