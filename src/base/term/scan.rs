//! Searching bytes sixteen at a time.

/// Where the first byte that `stops` holds for is, or else the length.
///
/// `stops` must compare without branches (`|`, not `||`): then each round is a few vector
/// instructions, and unlike `memchr` it inlines, which counts when most runs are short.
#[inline(always)]
pub(crate) fn find(bytes: &[u8], stops: impl Fn(u8) -> bool) -> usize {
    let (chunks, tail) = bytes.as_chunks::<16>();
    for (index, chunk) in chunks.iter().enumerate() {
        let mut marks = [0; 16];
        for (mark, &byte) in marks.iter_mut().zip(chunk) {
            *mark = if stops(byte) { 0xFF } else { 0 };
        }
        let marks = u128::from_le_bytes(marks);
        if marks != 0 {
            return 16 * index + marks.trailing_zeros() as usize / 8;
        }
    }
    16 * chunks.len() + tail.iter().position(|&byte| stops(byte)).unwrap_or(tail.len())
}

/// Like [`find`], for a slice that is one token, of which the last few bytes are a large part.
#[inline(always)]
pub(crate) fn find_in_token(bytes: &[u8], stops: impl Fn(u8) -> bool + Copy) -> usize {
    let Some(last) = bytes.last_chunk::<16>() else { return find(bytes, stops) };
    let whole = bytes.as_chunks::<16>().0.as_flattened();
    match find(whole, stops) {
        at if at < whole.len() => at,
        _ => bytes.len() - 16 + find(last, stops),
    }
}
