//! Where a command writes, and in which format.

use std::io::{BufWriter, Write};
use std::path::{Path, PathBuf};

use clap::ValueEnum;
use rddc::{Format, Program, Result};

use super::console::usage;
use super::options::by_name;
use super::watch::{self, Stage};

const COMPRESSED: [&str; 7] = ["gz", "tgz", "bz2", "xz", "zst", "lz4", "zip"];

/// Extensions that promise a format, besides those of [`Format`].
const OTHER_FORMATS: [&str; 18] = [
    "dot", "gv", "hdt", "html", "maude", "owx", "parquet", "pddl", "pdf", "pl", "png", "rddc",
    "sapl", "svg", "trix", "xlsx", "yaml", "yml",
];

#[derive(clap::Args)]
pub(super) struct OutputArgs {
    /// Write to this file, which is replaced only when complete
    #[arg(short, long = "output", value_name = "FILE", help_heading = "Output")]
    pub(super) output: Option<PathBuf>,
}

impl OutputArgs {
    /// None for standard output.
    pub(super) fn file(&self) -> Option<&Path> {
        self.output.as_deref().filter(|path| *path != Path::new("-"))
    }

    /// Lets `fill` write to the file, or else to standard output.
    pub(super) fn write<T>(&self, fill: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
        watch::enter(Stage::Writing);
        if let Some(path) = self.file() {
            return rddc::files::replace_file(path, fill);
        }
        let mut out = BufWriter::with_capacity(1 << 16, std::io::stdout().lock());
        let done = fill(&mut out)?;
        out.flush()?;
        Ok(done)
    }

    /// Refuses to replace one of these files, or a data file in one of these folders.
    pub(super) fn spare(&self, inputs: impl IntoIterator<Item: AsRef<Path>>) -> Result<()> {
        // A device, such as the terminal, may be both read and written.
        let Some(output) = self.file().filter(|path| path.is_file()) else { return Ok(()) };
        let is_target =
            |path: &Path| path.is_file() && same_file::is_same_file(path, output).unwrap_or(false);
        let holds_target = |input: &Path| match input.is_dir() {
            true => rddc::files::data_files(input)
                .is_ok_and(|files| files.iter().any(|it| is_target(it))),
            false => is_target(input),
        };
        if inputs.into_iter().any(|input| holds_target(input.as_ref())) {
            let message = format!("{} is an input, and would be overwritten", output.display());
            return Err(usage(message).help("write to another file"));
        }
        Ok(())
    }

    /// Refuses to replace a source of the program, an import, or a file of its `@data`.
    pub(super) fn spare_files_of(&self, program: &Program) -> Result<()> {
        self.spare(program.source_files())?;
        self.spare(program.data_files())
    }

    /// The format that was `named`, or else the one that `of_path` finds in the file's name.
    pub(super) fn format<T>(
        &self,
        named: Option<T>,
        of_path: impl FnOnce(&Path) -> Option<T>,
    ) -> Result<Option<T>> {
        let format = named.or_else(|| of_path(self.file()?));
        if format.is_none() {
            self.refuse_formats_but(&[])?;
        }
        Ok(format)
    }

    /// Refuses an extension that promises a format, unless it is one of `own`.
    pub(super) fn refuse_formats_but(&self, own: &[&str]) -> Result<()> {
        let Some(path) = self.file() else { return Ok(()) };
        let extension = path.extension().unwrap_or_default().to_string_lossy().to_lowercase();
        let is_format = Format::of_path(path).is_some() || OTHER_FORMATS.contains(&&*extension);
        let help = match &*extension {
            it if own.contains(&it) => return Ok(()),
            it if COMPRESSED.contains(&it) => "leave out `-o`, and pipe the output to a compressor",
            _ if is_format => "choose another extension; `--help` says what the command writes",
            _ => return Ok(()),
        };
        let message = format!("{}: this command writes no .{extension} files", path.display());
        Err(usage(message).help(help))
    }
}

/// The value that has the file's extension as its name or alias.
pub(super) fn by_extension<T: ValueEnum>(path: &Path) -> Option<T> {
    T::from_str(path.extension()?.to_str()?, true).ok()
}

#[derive(clap::Args)]
#[command(next_help_heading = "Output")]
pub(super) struct FormatArgs {
    /// xml, nt, ttl, nq, trig, rdfxml, jsonld, json, jsonl, csv, tsv or count [default: by the extension of -o]
    #[arg(short, long, value_name = "FORMAT", value_parser = by_name::<Format>)]
    format: Option<Format>,
    /// Write values as they are: csv and tsv cells that look like formulas, and literals as subjects
    #[arg(long)]
    pub(super) raw: bool,
    #[command(flatten)]
    pub(super) to: OutputArgs,
}

impl FormatArgs {
    /// The format that was asked for, by name or by extension.
    pub(super) fn format(&self) -> Result<Option<Format>> {
        self.to.format(self.format, Format::of_path)
    }
}
