//! `rddc serve`: the SPARQL protocol, the program's own queries and a page, over HTTP.

mod access;
mod answer;
mod connections;
mod jobs;
mod media;
mod named;
mod options;
mod page;
mod protocol;
mod reload;
mod reply;
mod request;
mod routes;
mod served;

pub(crate) use self::connections::Server;
pub(crate) use self::options::{Host, Options};
