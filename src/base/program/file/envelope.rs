//! What surrounds the sections: magic number, version, length and checksum.

use std::collections::BTreeMap;

use super::bytes::{Input, push_bytes};
use super::fault::{Checked, Fault, damaged};
use super::sections::Tag;

/// As in PNG, the first byte is no text, and a transfer that changes line ends shows.
pub(crate) const MAGIC: [u8; 8] = *b"\x89RDDC\r\n\x1A";
/// The latest. A program that needs nothing of it is written as version 1.
pub(super) const VERSION: u32 = 2;
/// The magic number, the version and the length.
const HEADER: usize = 8 + 4 + 8;
const CHECKSUM: usize = 4;

pub(super) type Sections<'a> = BTreeMap<Tag, Input<'a>>;

pub(super) fn seal(version: u32, sections: &[(Tag, Vec<u8>)]) -> Vec<u8> {
    let mut body = Vec::new();
    for (tag, content) in sections {
        body.extend(tag);
        push_bytes(content, &mut body);
    }
    let length = (HEADER + body.len() + CHECKSUM) as u64;
    let mut file = [&MAGIC[..], &version.to_le_bytes(), &length.to_le_bytes(), &body].concat();
    file.extend(crc32fast::hash(&file).to_le_bytes());
    file
}

pub(super) fn open(file: &[u8]) -> Checked<Sections<'_>> {
    let mut input = Input(body(file)?);
    let mut sections = Sections::new();
    while !input.0.is_empty() {
        let mut tag = Tag::default();
        tag.copy_from_slice(input.take(size_of::<Tag>())?);
        if !tag.iter().all(u8::is_ascii_alphanumeric) {
            return Err(damaged("a section has no tag"));
        }
        if sections.insert(tag, Input(input.bytes()?)).is_some() {
            return Err(damaged(format!("it has two sections {}", tag.escape_ascii())));
        }
    }
    Ok(sections)
}

/// What lies between the header and the checksum.
fn body(file: &[u8]) -> Checked<&[u8]> {
    let Some(rest) = file.strip_prefix(&MAGIC) else {
        return Err(match file {
            _ if MAGIC.starts_with(file) => Fault::Truncated,
            _ if file.starts_with(&MAGIC[..5]) => damaged("it was copied as if it were text"),
            _ => Fault::Foreign,
        });
    };
    let (version, rest) = rest.split_first_chunk().ok_or(Fault::Truncated)?;
    match u32::from_le_bytes(*version) {
        1..=VERSION => {}
        0 => return Err(damaged("there is no format version 0")),
        newer => {
            let cause = format!("has format version {newer}, and this one reads up to {VERSION}");
            return Err(Fault::Newer(cause));
        }
    }
    let (length, rest) = rest.split_first_chunk().ok_or(Fault::Truncated)?;
    let (body, checksum) = rest.split_last_chunk::<CHECKSUM>().ok_or(Fault::Truncated)?;
    let is_intact =
        crc32fast::hash(&file[..file.len() - CHECKSUM]) == u32::from_le_bytes(*checksum);
    match (file.len() as u64).cmp(&u64::from_le_bytes(*length)) {
        std::cmp::Ordering::Less => Err(Fault::Truncated),
        std::cmp::Ordering::Greater => Err(damaged("it goes on after its end")),
        std::cmp::Ordering::Equal if is_intact => Ok(body),
        std::cmp::Ordering::Equal => Err(damaged("its checksum is wrong")),
    }
}
