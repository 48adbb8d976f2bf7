//! The comments in which a suite file says how to run it.

use std::path::PathBuf;
use std::sync::Arc;

use clap::Parser;

use crate::base::error::{Error, Result};
use crate::base::source::{Source, Span};
use crate::cli::options::{DataArgs, LimitArgs};
use crate::cli::query::QueryArgs;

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
    pub(super) span: Span,
}

pub(super) struct Plan {
    /// A run with only the arguments of `@setup`.
    pub(super) plain: Test,
    pub(super) tests: Vec<Test>,
    /// The reason, if the file is not to be run.
    pub(super) skipped: Option<String>,
}

impl Plan {
    pub(super) fn of(source: &Arc<Source>) -> Result<Self> {
        let (mut setup, mut setup_span) = (Vec::new(), Span::default());
        let (mut tests, mut skipped, mut start) = (Vec::new(), None, 0);
        for line in source.text.split_inclusive('\n') {
            let span = source.span(start..start + line.trim_end().len());
            start += line.len();
            match directive(line) {
                Some(("@setup", rest)) => {
                    setup.extend(words(rest, &span)?);
                    setup_span = span;
                }
                Some(("@test", rest)) => tests.push((rest, span)),
                Some(("@skip", reason)) => skipped = Some(reason.to_owned()),
                Some((word, _)) if is_mistyped(word) => {
                    let error = Error::description(format!("unknown directive `{word}`"));
                    return Err(error.at(&span, "").suggest(word, DIRECTIVES));
                }
                _ => {}
            }
        }
        let test = |(title, span): (&str, Span)| {
            let args = RunArgs::try_parse_from([&setup[..], &words(title, &span)?].concat());
            let args = args.map_err(|error| wrong_arguments(&error).at(&span, ""))?;
            Ok(Test { title: title.to_owned(), args, span })
        };
        let plain = test(("", setup_span))?;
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

fn words(text: &str, span: &Span) -> Result<Vec<String>> {
    shlex::split(text).ok_or_else(|| Error::description("a quote is not closed").at(span, ""))
}

fn wrong_arguments(error: &clap::Error) -> Error {
    let text = error.to_string();
    let cause = text.lines().next().unwrap_or_default().trim_start_matches("error: ");
    Error::description(cause).help(
        "a run takes more sources, --use, --query, --param, --error, and the data and limit options of `rddc run`",
    )
}
