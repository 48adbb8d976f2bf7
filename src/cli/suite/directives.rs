//! The comments in which a suite file says how to run it.

use std::ops::Range;
use std::path::PathBuf;

use clap::Parser;
use rddc::files::SourceFile;
use rddc::{Error, ErrorKind, Result};

use super::super::options::{DataArgs, LimitArgs};
use super::super::query::QueryArgs;

/// What starts a comment in one of the languages.
const COMMENT_MARKS: [&str; 3] = ["%", "#", "//"];

const DIRECTIVES: [&str; 3] = ["@setup", "@test", "@skip"];

/// The arguments of one run: those of `rddc run` that do not concern the output, and `--error`.
#[derive(Parser)]
#[command(name = "@test", no_binary_name = true, args_override_self = true)]
#[command(disable_help_flag = true)]
pub(super) struct RunArgs {
    #[arg(value_name = "FILE")]
    pub(super) sources: Vec<PathBuf>,
    #[arg(long = "use", value_name = "LIBRARY")]
    pub(super) libraries: Vec<String>,
    #[arg(long, value_name = "TEXT", value_parser = clap::builder::NonEmptyStringValueParser::new())]
    pub(super) error: Option<String>,
    #[command(flatten)]
    pub(super) query: QueryArgs,
    #[command(flatten)]
    pub(super) data: DataArgs,
    #[command(flatten)]
    pub(super) limits: LimitArgs,
}

pub(super) struct Test {
    /// Its own arguments, as they were written.
    pub(super) title: String,
    pub(super) args: RunArgs,
    pub(super) line: Line,
}

/// The line of a directive; the default is no line.
#[derive(Clone, Default)]
pub(super) struct Line(Option<(SourceFile, Range<usize>)>);

impl Line {
    /// Adds this line to the places that `error` shows.
    pub(super) fn mark(&self, error: Error, label: &str) -> Error {
        match &self.0 {
            Some((source, bytes)) => source.mark(error, bytes.clone(), label),
            None => error,
        }
    }
}

pub(super) struct Plan {
    /// A run with only the arguments of `@setup`.
    pub(super) plain: Test,
    pub(super) tests: Vec<Test>,
    /// The reason, if the file is not to be run.
    pub(super) skipped: Option<String>,
}

impl Plan {
    pub(super) fn of(source: SourceFile) -> Result<Self> {
        let (mut setup, mut setup_place) = (Vec::new(), Line::default());
        let (mut tests, mut skipped, mut start) = (Vec::new(), None, 0);
        for line in source.text().split_inclusive('\n') {
            let place = Line(Some((source.clone(), start..start + line.trim_end().len())));
            start += line.len();
            match directive(line) {
                Some(("@setup", rest)) => {
                    setup.extend(words(rest, &place)?);
                    setup_place = place;
                }
                Some(("@test", rest)) => tests.push((rest, place)),
                Some(("@skip", reason)) => skipped = Some(reason.to_owned()),
                Some((word, _)) if is_mistyped(word) => {
                    let error =
                        Error::new(ErrorKind::Description, format!("unknown directive `{word}`"));
                    return Err(place.mark(error.suggest(word, DIRECTIVES), ""));
                }
                _ => {}
            }
        }
        let test = |(title, place): (&str, Line)| {
            let args = RunArgs::try_parse_from([&setup[..], &words(title, &place)?].concat());
            let args = args.map_err(|error| place.mark(wrong_arguments(&error), ""))?;
            Ok(Test { title: title.to_owned(), args, line: place })
        };
        let plain = test(("", setup_place))?;
        let mut tests: Vec<Test> = tests.into_iter().map(test).collect::<Result<_>>()?;
        for test in &mut tests {
            test.args.query.override_defaults(&plain.args.query);
        }
        Ok(Self { plain, tests, skipped })
    }
}

/// The first word of a line that is a comment, and the rest.
fn directive(line: &str) -> Option<(&str, &str)> {
    let mark = COMMENT_MARKS.into_iter().find(|mark| line.trim_start().starts_with(mark))?;
    let comment = line.trim().trim_start_matches(mark).trim_start();
    let (word, rest) = comment.split_once(char::is_whitespace).unwrap_or((comment, ""));
    Some((word, rest.trim_start()))
}

/// One slip away from a directive. Any other word, such as `@todo` or `@use`, is a comment.
fn is_mistyped(word: &str) -> bool {
    let is_near = |right: &&str| strsim::osa_distance(&word.to_lowercase(), right) <= 1;
    word.starts_with('@') && DIRECTIVES.iter().any(is_near)
}

fn words(text: &str, place: &Line) -> Result<Vec<String>> {
    shlex::split(text)
        .ok_or_else(|| place.mark(Error::new(ErrorKind::Description, "a quote is not closed"), ""))
}

fn wrong_arguments(error: &clap::Error) -> Error {
    let text = error.to_string();
    let cause = text.lines().next().unwrap_or_default().trim_start_matches("error: ");
    Error::new(ErrorKind::Description, cause).help(
        "a run takes more sources, --use, --query, --param, --error, and the data and limit options of `rddc run`",
    )
}
