//! `rddc serve`, over loopback. Real clients, the protocol's suite and a browser are in `python/tests`.

mod client;
mod guards;
mod page;
mod queries;
mod reload;
