//! The manual says what the product does. Its Rust examples are doctests, and those for Python and
//! the server are run by `python/tests/test_manual.py`.

mod examples;
mod links;
mod page;
mod readme;
mod side_by_side;
