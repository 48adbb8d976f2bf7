//! What the server sends back.

use hyper::StatusCode;
use hyper::header::{HeaderName, HeaderValue};
use rddc::{Error, ErrorKind};
use tokio::sync::OwnedSemaphorePermit;

pub(super) const TEXT: &str = "text/plain";

pub(super) struct Reply {
    pub(super) status: StatusCode,
    pub(super) media_type: &'static str,
    pub(super) headers: Vec<(HeaderName, HeaderValue)>,
    pub(super) body: Body,
}

pub(super) struct Body {
    bytes: Vec<u8>,
    /// A request counts as being worked on until its reply has left memory.
    pub(super) turn: Option<OwnedSemaphorePermit>,
}

/// Why a request gets no answer.
pub(super) struct Refusal {
    pub(super) status: StatusCode,
    pub(super) error: Error,
    pub(super) header: Option<(HeaderName, &'static str)>,
}

pub(super) type Outcome<T = Reply> = Result<T, Refusal>;

impl Reply {
    pub(super) fn new(media_type: &'static str, bytes: impl Into<Vec<u8>>) -> Self {
        let body = Body { bytes: bytes.into(), turn: None };
        Self { status: StatusCode::OK, media_type, headers: Vec::new(), body }
    }

    pub(super) fn json(value: &serde_json::Value) -> Self {
        Self::new("application/json", value.to_string())
    }
}

impl AsRef<[u8]> for Body {
    fn as_ref(&self) -> &[u8] {
        &self.bytes
    }
}

impl Refusal {
    pub(super) fn new(status: StatusCode, message: impl Into<String>) -> Self {
        Self { status, error: Error::new(ErrorKind::Usage, message), header: None }
    }

    pub(super) fn bad(message: impl Into<String>) -> Self {
        Self::new(StatusCode::BAD_REQUEST, message)
    }

    /// A request is past the limit that `flag` sets.
    pub(super) fn limit(status: StatusCode, limit: &str, flag: &str) -> Self {
        Self { status, error: Error::limit(limit, flag), header: None }
    }

    pub(super) fn help(self, help: impl Into<String>) -> Self {
        Self { error: self.error.help(help), ..self }
    }

    pub(super) fn with_header(self, name: HeaderName, value: &'static str) -> Self {
        Self { header: Some((name, value)), ..self }
    }

    /// The reply, with the body that `show` makes of the error.
    pub(super) fn reply(self, show: impl FnOnce(&Error) -> Reply) -> Reply {
        let headers = self.header.map(|(name, value)| (name, HeaderValue::from_static(value)));
        Reply { status: self.status, headers: Vec::from_iter(headers), ..show(&self.error) }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        let status = match error.kind() {
            ErrorKind::Limit | ErrorKind::Cancelled => StatusCode::SERVICE_UNAVAILABLE,
            _ => StatusCode::BAD_REQUEST,
        };
        Self { status, error, header: None }
    }
}
