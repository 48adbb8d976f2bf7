//! `/query/NAME`: one of the program's own queries.

use hyper::StatusCode;
use hyper::header::ACCEPT;

use super::answer::with_parameters;
use super::jobs::Job;
use super::media;
use super::reply::{Outcome, Refusal};
use super::request::{FORM, Request};

/// The field that chooses a format by its name, unless the query has such a parameter.
const FORMAT: &str = "format";

pub(super) fn query(job: &Job, request: &Request, name: &str) -> Outcome {
    let (program, fields) = (&job.served.program, request.fields()?);
    let signature = program
        .signature(name)
        .map_err(|error| Refusal { status: StatusCode::NOT_FOUND, ..error.into() })?;
    if request.is_post() && request.media_type()? != FORM && !request.text()?.is_empty() {
        return Err(Request::unsupported(FORM));
    }
    for parameter in &signature.parameters {
        match fields.all(parameter).len() {
            1 => {}
            0 => {
                return Err(Refusal::bad(format!(
                    "the query `{name}` needs a value for `{parameter}`"
                ))
                .help(format!("give one as `?{parameter}=VALUE`")));
            }
            _ => {
                return Err(Refusal::bad(format!(
                    "the parameter `{parameter}` is given more than once"
                )));
            }
        }
    }
    let is_format =
        |field: &str| field == FORMAT && signature.parameters.iter().all(|it| it != FORMAT);
    let media = match fields.0.iter().find(|it| is_format(&it.0)) {
        Some((_, format)) => media::by_name(signature.form, format)?,
        None => media::negotiate(signature.form, &request.header(ACCEPT))?,
    };
    let parameters =
        fields.0.iter().filter(|it| !is_format(&it.0)).map(|(name, value)| (name, value));
    let run = with_parameters(job.run(program, &job.served.data).query(name), program, parameters)?;
    job.write(&run.answers()?, media)
}
