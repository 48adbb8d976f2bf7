//! Reading JSON whole, within the limits.

use crate::base::error::{Error, ErrorKind, Result};
use crate::base::limits::Limit;
use crate::io::read::window::Window;

/// The parser buffers each object again at each level, and recurses over them.
const DEEPEST: usize = 512;

/// A context may follow what it applies to, so the parser holds the whole document in any case.
pub(super) fn read_whole(window: &mut Window<'_>) -> Result<()> {
    window.read_to_end()?;
    check_depth(window)
}

fn check_depth(window: &Window<'_>) -> Result<()> {
    let (mut depth, mut in_string, mut escaped) = (0usize, false, false);
    for (at, byte) in window.text.bytes().enumerate() {
        match byte {
            _ if escaped => escaped = false,
            b'\\' => escaped = true,
            b'"' => in_string = !in_string,
            b'}' | b']' if !in_string => depth = depth.saturating_sub(1),
            b'{' | b'[' if !in_string => {
                depth += 1;
                window
                    .budget
                    .limits
                    .check(Limit::Depth, depth)
                    .map_err(|error| window.place(error, at))?;
                if depth > DEEPEST {
                    let message =
                        format!("reached the limit of {DEEPEST} levels of nesting in JSON-LD");
                    return Err(window.place(Error::new(ErrorKind::Limit, message), at));
                }
            }
            _ => {}
        }
    }
    Ok(())
}
