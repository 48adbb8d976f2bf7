//! Input and output, as a user of the command meets them.

mod canonical;
mod errors;
mod files;
mod formats;
mod tables;
mod use_cases;
