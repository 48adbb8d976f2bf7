//! A request that has been read whole, and its fields.

use http_body_util::BodyExt;
use hyper::body::Incoming;
use hyper::header::{self, HeaderName};
use hyper::http::request::Parts;
use hyper::{Method, StatusCode};
use mime::Mime;
use percent_encoding::percent_decode;

use super::options::Options;
use super::reply::{Outcome, Refusal};

pub(super) const FORM: &str = "application/x-www-form-urlencoded";

/// So much of a body that is too large is still read, since a client that is writing may not see the reply.
const DRAINED_BYTES: usize = 64 << 20;

pub(super) struct Request {
    pub(super) head: Parts,
    body: Vec<u8>,
}

/// Names and values from a URL or a form, in their order.
pub(super) struct Fields(pub(super) Vec<(String, String)>);

impl Request {
    pub(super) async fn read(
        head: Parts,
        mut incoming: Incoming,
        options: &Options,
    ) -> Outcome<Self> {
        let (mut body, mut len, most) = (Vec::new(), 0, options.request_bytes);
        let reading = async {
            while len <= most.saturating_add(DRAINED_BYTES)
                && let Some(frame) = incoming.frame().await
            {
                let data = frame?.into_data().unwrap_or_default();
                len += data.len();
                body.extend_from_slice(if len <= most { &data } else { &[] });
            }
            Ok::<(), hyper::Error>(())
        };
        let read = tokio::time::timeout(options.timeout, reading).await;
        let too_large = |status| {
            Refusal::limit(status, &format!("{most} bytes in a request"), "--max-request-bytes")
        };
        match read {
            _ if len > most => Err(too_large(StatusCode::PAYLOAD_TOO_LARGE)),
            _ if head.uri.query().is_some_and(|it| it.len() > most) => {
                Err(too_large(StatusCode::URI_TOO_LONG))
            }
            Err(_) => Err(Refusal::new(
                StatusCode::REQUEST_TIMEOUT,
                "the body of the request did not arrive in time",
            )),
            Ok(Err(cause)) => Err(Refusal::bad(format!("cannot read the request: {cause}"))),
            Ok(Ok(())) => Ok(Self { head, body }),
        }
    }

    pub(super) fn is_post(&self) -> bool {
        self.head.method == Method::POST
    }

    /// The values of a header that holds a list.
    pub(super) fn header(&self, name: HeaderName) -> String {
        let values = self.head.headers.get_all(name).into_iter();
        Vec::from_iter(values.map(|it| String::from_utf8_lossy(it.as_bytes()))).join(",")
    }

    /// The media type of the body, without its parameters. It is empty if none is given.
    pub(super) fn media_type(&self) -> Outcome<String> {
        let Ok(media_type) = self.header(header::CONTENT_TYPE).parse::<Mime>() else {
            return Ok(String::new());
        };
        match media_type.get_param(mime::CHARSET) {
            Some(charset) if charset != mime::UTF_8 => Err(Refusal::new(
                StatusCode::UNSUPPORTED_MEDIA_TYPE,
                format!("a request must be in UTF-8, and this one is in {charset}"),
            )),
            _ => Ok(media_type.essence_str().to_owned()),
        }
    }

    /// The refusal of a body that has none of the `wanted` media types.
    pub(super) fn unsupported(wanted: &str) -> Refusal {
        Refusal::new(
            StatusCode::UNSUPPORTED_MEDIA_TYPE,
            format!("the Content-Type must be {wanted}"),
        )
    }

    pub(super) fn text(&self) -> Outcome<&str> {
        str::from_utf8(&self.body)
            .map_err(|cause| Refusal::bad(format!("the body is not UTF-8: {cause}")))
    }

    /// Those of the URL, and those of the body if it is a form.
    pub(super) fn fields(&self) -> Outcome<Fields> {
        let form = if self.is_post() && self.media_type()? == FORM { self.text()? } else { "" };
        let pairs = [self.head.uri.query().unwrap_or_default(), form]
            .into_iter()
            .flat_map(|it| it.split('&'));
        let field = |pair: &str| {
            let (name, value) = pair.split_once('=').unwrap_or((pair, ""));
            Ok((decoded(&name.replace('+', " "))?, decoded(&value.replace('+', " "))?))
        };
        pairs.filter(|it| !it.is_empty()).map(field).collect::<Outcome<_>>().map(Fields)
    }
}

/// Without percent escapes.
pub(super) fn decoded(text: &str) -> Outcome<String> {
    let decoded = percent_decode(text.as_bytes()).decode_utf8();
    decoded
        .map(String::from)
        .map_err(|_| Refusal::bad("a percent escape of the request is not UTF-8"))
}

impl Fields {
    /// All the values of one name.
    pub(super) fn all(&self, name: &str) -> Vec<&str> {
        self.0.iter().filter(|it| it.0 == name).map(|it| &*it.1).collect()
    }
}
