//! Which pages in a browser can reach the server: the `Host` header, and CORS.

use std::net::IpAddr;

use hyper::StatusCode;
use hyper::header::{self, HeaderMap, HeaderValue};
use hyper::http::request::Parts;
use hyper::http::uri::Authority;

use super::options::Options;
use super::reply::{Outcome, Refusal};

/// Refuses a name that the server was not given. Any site could point its own name at this address.
pub(super) fn check_host(head: &Parts, options: &Options) -> Outcome<()> {
    let hosts = Vec::from_iter(head.headers.get_all(header::HOST));
    let given = match hosts[..] {
        [host] => Authority::try_from(host.as_bytes()).ok().filter(|it| !it.as_str().contains('@')),
        _ => None,
    };
    let given = given.ok_or_else(|| {
        Refusal::bad("a request needs one Host header, with a name or an address")
    })?;
    let is_known = |host: &str| match host.trim_matches(['[', ']']).parse::<IpAddr>() {
        Ok(address) if address.is_loopback() || !options.address.ip().is_loopback() => true,
        _ => options
            .hosts
            .iter()
            .map(String::as_str)
            .chain(["localhost"])
            .any(|it| it.eq_ignore_ascii_case(host)),
    };
    match [given.host()].into_iter().chain(head.uri.host()).find(|host| !is_known(host)) {
        Some(host) => {
            Err(Refusal::new(StatusCode::FORBIDDEN, format!("this server is not called `{host}`"))
                .help("a name other than localhost must be given to --allow-host"))
        }
        None => Ok(()),
    }
}

/// Adds the headers that let the page which sent a request read the reply, if its origin is allowed.
pub(super) fn allow_origin(
    origin: Option<&HeaderValue>,
    options: &Options,
    headers: &mut HeaderMap,
) {
    if options.origins.is_empty() {
        return;
    }
    headers.append(header::VARY, HeaderValue::from_static("Origin"));
    let allowed = match options.origins.iter().any(|it| it == "*") {
        true => Some(HeaderValue::from_static("*")),
        false => origin.filter(|origin| options.origins.iter().any(|it| it == *origin)).cloned(),
    };
    if let Some(allowed) = allowed {
        headers.insert(header::ACCESS_CONTROL_ALLOW_ORIGIN, allowed);
        headers.insert(header::ACCESS_CONTROL_ALLOW_METHODS, HeaderValue::from_static("GET, POST"));
        headers.insert(
            header::ACCESS_CONTROL_ALLOW_HEADERS,
            HeaderValue::from_static("Accept, Content-Type"),
        );
    }
}
