//! Looking into a program and its runs.

pub(crate) mod stepper;
