//! `/sparql`: the query operation of the SPARQL 1.1 Protocol.

use hyper::header::ACCEPT;

use super::answer::compile;
use super::jobs::Job;
use super::media;
use super::reply::{Outcome, Refusal};
use super::request::{FORM, Request};

const QUERY: &str = "application/sparql-query";
const UPDATE: &str = "application/sparql-update";

pub(super) fn query(job: &Job, request: &Request) -> Outcome {
    let fields = request.fields()?;
    let media_type = if request.is_post() { Some(request.media_type()?) } else { None };
    if media_type.as_deref() == Some(UPDATE) || !fields.all("update").is_empty() {
        return Err(Refusal::bad("this server takes no updates")
            .help("change its files, and it loads them again"));
    }
    let mut texts = fields.all("query");
    match media_type.as_deref() {
        Some(QUERY) => texts.push(request.text()?),
        Some(FORM) | None => {}
        Some(_) => return Err(Request::unsupported(&format!("{QUERY} or {FORM}"))),
    }
    let [text] = texts[..] else {
        return Err(Refusal::bad(format!(
            "a request needs one query, and this one has {}",
            texts.len()
        ))
        .help("give it as `?query=…`, or as the body of a POST"));
    };
    let (rules, data) = job.served.graph();
    let mut compiler = job.compiler(rules).source("query.rq", text);
    let (default, named) = (fields.all("default-graph-uri"), fields.all("named-graph-uri"));
    if !default.is_empty() || !named.is_empty() {
        compiler = compiler.graphs(&default, &named);
    }
    let program = compile(&compiler)?;
    let media = media::negotiate(program.signature("query")?.form, &request.header(ACCEPT))?;
    job.write(&job.run(&program, data).answers()?, media)
}
