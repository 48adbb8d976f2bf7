//! Content negotiation.

use hyper::StatusCode;
use mime::Mime;
use rddc::{Format, QueryForm};

use super::reply::{Outcome, Refusal};

/// A media type, with the format that is written under it.
pub(super) type Media = (&'static str, Format);

const RESULTS: &[Media] = &[
    ("application/sparql-results+json", Format::Json),
    ("application/sparql-results+xml", Format::Xml),
];
const TREES: &[Media] = &[("application/json", Format::Json), ("application/xml", Format::Xml)];
const TABLES: &[Media] = &[("text/csv", Format::Csv), ("text/tab-separated-values", Format::Tsv)];
const GRAPHS: &[Media] = &[
    ("text/turtle", Format::Turtle),
    ("application/n-triples", Format::NTriples),
    ("application/rdf+xml", Format::RdfXml),
    ("application/ld+json", Format::JsonLd),
    ("application/n-quads", Format::NQuads),
    ("application/trig", Format::TriG),
    ("text/n3", Format::Turtle),
    ("application/x-turtle", Format::Turtle),
];
const LOOSE_GRAPHS: &[Media] = &[
    ("application/xml", Format::RdfXml),
    ("application/json", Format::JsonLd),
    ("text/plain", Format::NTriples),
];
const TEXT_XML: Media = ("text/xml", Format::Xml);

/// What the answers of a query can be written as. Of those that a client likes as well, the first is taken.
pub(super) fn offered(form: QueryForm) -> Vec<Media> {
    match form {
        QueryForm::Select | QueryForm::Ask => [RESULTS, TREES, TABLES, &[TEXT_XML]].concat(),
        QueryForm::Graph => [GRAPHS, LOOSE_GRAPHS].concat(),
        _ => [TREES, TABLES, &[("application/x-ndjson", Format::JsonLines), TEXT_XML], GRAPHS]
            .concat(),
    }
}

/// The one that an `Accept` header likes best.
pub(super) fn negotiate(form: QueryForm, accept: &str) -> Outcome<Media> {
    let ranges: Vec<Mime> = accept.split(',').filter_map(|it| it.trim().parse().ok()).collect();
    let offered = offered(form);
    // The most exact range that fits says how good a type is.
    let liking = |media: &Media| {
        let exactness = |range: &Mime| match (range.type_(), range.subtype()) {
            (mime::STAR, _) => Some(0),
            (kind, mime::STAR) => (media.0.split('/').next() == Some(kind.as_str())).then_some(1),
            _ => (range.essence_str() == media.0).then_some(2),
        };
        let fitting = ranges.iter().filter_map(|range| Some((exactness(range)?, quality(range))));
        fitting.max().map(|(exactness, quality)| (quality, exactness)).filter(|it| it.0 > 0)
    };
    let best = offered.iter().rev().filter_map(|it| Some((it, liking(it)?))).max_by_key(|it| it.1);
    let best = if ranges.is_empty() { offered.first() } else { best.map(|it| it.0) };
    best.copied().ok_or_else(|| not_offered(&offered))
}

/// The one for a format's name, such as `csv`.
pub(super) fn by_name(form: QueryForm, name: &str) -> Outcome<Media> {
    let (format, offered) = (name.parse::<Format>()?, offered(form));
    offered.iter().find(|it| it.1 == format).copied().ok_or_else(|| not_offered(&offered))
}

/// In thousandths.
fn quality(range: &Mime) -> u32 {
    let given = range.get_param("q").and_then(|it| it.as_str().parse::<f32>().ok());
    (given.unwrap_or(1.0) * 1000.0).round() as u32
}

fn not_offered(offered: &[Media]) -> Refusal {
    Refusal::new(
        StatusCode::NOT_ACCEPTABLE,
        "these answers cannot be written as anything that is asked for",
    )
    .help(format!("accept one of {}", Vec::from_iter(offered.iter().map(|it| it.0)).join(", ")))
}
