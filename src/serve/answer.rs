//! Compiling, running and writing, under the limits of one request.

use std::io::{self, Write};

use hyper::StatusCode;
use hyper::header::{HeaderName, HeaderValue, VARY};
use percent_encoding::{CONTROLS, utf8_percent_encode};
use rddc::{Answers, Compiler, Dataset, Program, Run, WriteOptions};

use super::jobs::Job;
use super::media::Media;
use super::reply::{Outcome, Refusal, Reply};

const WARNING: HeaderName = HeaderName::from_static("rddc-warning");
/// Clients and proxies refuse long headers.
const MOST_WARNINGS: usize = 3;
const WARNING_CHARACTERS: usize = 200;

impl Job {
    /// For a text from a client, which sees the rules of `program` and no file.
    pub(super) fn compiler(&self, program: &Program) -> Compiler {
        let compiler =
            Compiler::new().on_top_of(program).limits(self.limits.clone()).cancel_on(&self.cancel);
        self.options.base.as_deref().into_iter().fold(compiler, Compiler::base)
    }

    pub(super) fn run<'r>(&self, program: &'r Program, data: &'r Dataset) -> Run<'r> {
        program
            .run(data)
            .limits(self.limits.clone())
            .cancel_on(&self.cancel)
            .threads(self.options.threads)
    }

    pub(super) fn write_options(&self) -> WriteOptions {
        let mut options = WriteOptions::default();
        (options.raw, options.limits) = (self.options.raw, self.limits.clone());
        options.cancel = Some(self.cancel.clone());
        options
    }

    /// All is written before any is sent, so that a failure has its status and no reply is cut short.
    pub(super) fn write(&self, answers: &Answers, (media_type, format): Media) -> Outcome {
        let mut warnings = answers.warnings().to_vec();
        let bytes = self.written(|out| {
            answers.write_with(out, format, &self.write_options()).map(|it| warnings.extend(it))
        })?;
        let mut reply = Reply::new(media_type, bytes);
        reply.headers.push((VARY, HeaderValue::from_static("Accept")));
        for warning in warnings.iter().take(MOST_WARNINGS) {
            let short = String::from_iter(warning.message().chars().take(WARNING_CHARACTERS));
            let value = HeaderValue::try_from(utf8_percent_encode(&short, CONTROLS).to_string());
            reply.headers.extend(value.map(|it| (WARNING, it)));
        }
        Ok(reply)
    }

    /// What `write` writes, unless that is too much.
    pub(super) fn written(
        &self,
        write: impl FnOnce(&mut dyn Write) -> rddc::Result<()>,
    ) -> Outcome<Vec<u8>> {
        let mut out = Bounded { job: self, bytes: Vec::new(), is_full: false };
        let written = write(&mut out);
        if out.is_full {
            let limit = format!("{} bytes in a response", self.options.response_bytes);
            return Err(Refusal::limit(
                StatusCode::SERVICE_UNAVAILABLE,
                &limit,
                "--max-response-bytes",
            ));
        }
        Ok(written.map(|()| out.bytes)?)
    }
}

/// Gives a run its parameters, each read as `--param` would.
pub(super) fn with_parameters<'r, 'p>(
    mut run: Run<'r>,
    program: &Program,
    parameters: impl IntoIterator<Item = (&'p String, &'p String)>,
) -> Outcome<Run<'r>> {
    for (name, value) in parameters {
        run = run.param(name, program.parse_value(value)?);
    }
    Ok(run)
}

/// Compiles a client's text. Whatever stops that is the text's fault.
pub(super) fn compile(compiler: &Compiler) -> Outcome<Program> {
    compiler.compile().map_err(|error| Refusal { status: StatusCode::BAD_REQUEST, ..error.into() })
}

struct Bounded<'j> {
    job: &'j Job,
    bytes: Vec<u8>,
    is_full: bool,
}

impl Write for Bounded<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.is_full |= self.bytes.len() + bytes.len() > self.job.options.response_bytes;
        if self.is_full || self.job.cancel.is_cancelled() {
            return Err(io::ErrorKind::BrokenPipe.into());
        }
        self.bytes.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
