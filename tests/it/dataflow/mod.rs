//! The dataflow engine: live models and clusters.

mod cluster;
mod command;
mod live;
