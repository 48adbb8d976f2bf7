//! From a request to its response.

use http_body_util::Full;
use hyper::body::{Bytes, Incoming};
use hyper::header::{self, HeaderMap, HeaderValue};
use hyper::http::request::Parts;
use hyper::{Method, Response, StatusCode};

use super::jobs::{Job, Jobs};
use super::reply::{Outcome, Refusal, Reply, TEXT};
use super::request::{Request, decoded};
use super::{access, named, page, protocol};

enum Route {
    Sparql,
    Query(String),
    Page,
    PageStatus,
    PageExamples,
    PageRun,
    PageWhy,
}

impl Route {
    fn of(path: &str) -> Outcome<Self> {
        Ok(match path.strip_suffix('/').unwrap_or(path) {
            "" => Self::Page,
            "/sparql" => Self::Sparql,
            "/page/status" => Self::PageStatus,
            "/page/examples" => Self::PageExamples,
            "/page/run" => Self::PageRun,
            "/page/why" => Self::PageWhy,
            path => Self::Query(decoded(path.strip_prefix("/query/").ok_or_else(|| {
                Refusal::new(StatusCode::NOT_FOUND, "there is nothing at this path")
                    .help("ask /sparql or /query/NAME, or open / in a browser")
            })?)?),
        })
    }

    /// As in an `Allow` header.
    fn methods(&self) -> &'static str {
        match self {
            Self::Sparql | Self::Query(_) => "GET, HEAD, POST, OPTIONS",
            Self::Page | Self::PageStatus | Self::PageExamples => "GET, HEAD, OPTIONS",
            Self::PageRun | Self::PageWhy => "POST, OPTIONS",
        }
    }
}

pub(super) async fn respond(
    jobs: &Jobs,
    request: hyper::Request<Incoming>,
) -> Response<Full<Bytes>> {
    let (head, body) = request.into_parts();
    let (origin, is_for_page) =
        (head.headers.get(header::ORIGIN).cloned(), head.uri.path().starts_with("/page/"));
    let reply = reply(jobs, head, body).await.unwrap_or_else(|refusal| match is_for_page {
        true => refusal.reply(page::refusal),
        false => refusal.reply(|error| Reply::new(TEXT, format!("{error}\n"))),
    });
    let mut response = Response::new(Full::new(Bytes::from_owner(reply.body)));
    *response.status_mut() = reply.status;
    let headers = response.headers_mut();
    let charset = if reply.media_type.starts_with("text/") { "; charset=utf-8" } else { "" };
    let content_type = HeaderValue::try_from([reply.media_type, charset].concat());
    headers.extend(content_type.map(|it| (header::CONTENT_TYPE, it)));
    headers.insert(header::X_CONTENT_TYPE_OPTIONS, HeaderValue::from_static("nosniff"));
    headers.insert(header::CACHE_CONTROL, HeaderValue::from_static("no-cache"));
    // A browser would run the XHTML scripts in an XML answer as this server's own.
    headers.insert(
        header::CONTENT_SECURITY_POLICY,
        HeaderValue::from_static("sandbox; default-src 'none'; style-src 'unsafe-inline'"),
    );
    // Those of the reply replace these, and may repeat.
    headers.extend(HeaderMap::from_iter(reply.headers));
    access::allow_origin(origin.as_ref(), &jobs.options, headers);
    response
}

async fn reply(jobs: &Jobs, head: Parts, body: Incoming) -> Outcome {
    access::check_host(&head, &jobs.options)?;
    let route = Route::of(head.uri.path())?;
    if !route.methods().split(", ").any(|method| head.method == method) {
        let refusal = Refusal::new(
            StatusCode::METHOD_NOT_ALLOWED,
            format!("this path takes {}", route.methods()),
        );
        return Err(refusal.with_header(header::ALLOW, route.methods()));
    }
    if head.method == Method::OPTIONS {
        let headers = vec![(header::ALLOW, HeaderValue::from_static(route.methods()))];
        return Ok(Reply { status: StatusCode::NO_CONTENT, headers, ..Reply::new(TEXT, "") });
    }
    let request = Request::read(head, body, &jobs.options).await?;
    match route {
        Route::Page => Ok(page::document()),
        Route::PageStatus => Ok(page::status(&jobs.current)),
        Route::PageExamples => jobs.run(page::examples).await,
        Route::PageRun => jobs.run(move |job: &Job| page::run(job, &request)).await,
        Route::PageWhy => jobs.run(move |job: &Job| page::why(job, &request)).await,
        Route::Sparql => jobs.run(move |job: &Job| protocol::query(job, &request)).await,
        Route::Query(name) => jobs.run(move |job: &Job| named::query(job, &request, &name)).await,
    }
}
