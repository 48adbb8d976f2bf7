//! The page as one document, which may run only its own script and reach only its own server.

use std::sync::LazyLock;

use base64::Engine;
use base64::prelude::BASE64_STANDARD;
use hyper::header::{CONTENT_SECURITY_POLICY, HeaderValue};
use sha2::{Digest, Sha256};

use crate::serve::reply::Reply;

/// The document, and its content security policy.
static PAGE: LazyLock<(String, HeaderValue)> = LazyLock::new(|| {
    // A browser hashes them with these line ends, whatever a checkout has.
    let [style, script] =
        [include_str!("page.css"), include_str!("page.js")].map(|it| it.replace('\r', ""));
    let hash = |text: &str| format!("'sha256-{}'", BASE64_STANDARD.encode(Sha256::digest(text)));
    let policy = format!(
        "default-src 'none'; style-src {}; script-src {}; connect-src 'self'; img-src data:; \
         base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
        hash(&style),
        hash(&script)
    );
    let document = include_str!("page.html")
        .replace("<style></style>", &format!("<style>{style}</style>"))
        .replace(
            "<script type=\"module\"></script>",
            &format!("<script type=\"module\">{script}</script>"),
        );
    (document, HeaderValue::try_from(policy).expect("the policy is ASCII"))
});

pub(in crate::serve) fn document() -> Reply {
    let headers = vec![(CONTENT_SECURITY_POLICY, PAGE.1.clone())];
    Reply { headers, ..Reply::new("text/html", PAGE.0.as_str()) }
}
