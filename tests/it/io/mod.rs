//! Input and output, as a user of the command meets them.

mod canonical;
mod errors;
mod files;
mod formats;
mod json_ld;
#[cfg(unix)]
mod output_files;
mod results;
mod tables;
mod use_cases;
