//! The sections of a file, and the bounds on what they hold.

/// A reader must know each section whose tag starts with a capital, and skips any other that it does not.
pub(super) type Tag = [u8; 4];

pub(super) const STRINGS: Tag = *b"STRS";

pub(super) const LINES: Tag = *b"LINS";

pub(super) const CLAUSES: Tag = *b"CLAU";

pub(super) const DESCRIPTION: Tag = *b"DESC";

pub(super) const QUERIES: Tag = *b"QRYS";

pub(super) const ORDERED: Tag = *b"ORDR";

pub(super) const PREFIXES: Tag = *b"PRFX";

pub(super) const DATA: Tag = *b"DATA";

/// Only version 1 has it.
pub(super) const SPARQL: Tag = *b"SPQL";

pub(super) const FACTS: Tag = *b"FACT";

pub(super) const FORMS: Tag = *b"FORM";

pub(super) const NAMED_DATA: Tag = *b"GRPH";

/// Empty of meaning. It is there if the clauses use a form that the first release cannot run.
pub(super) const BLOCKS: Tag = *b"BLKS";
pub(super) const BARE_ATTRIBUTES: Tag = *b"bare";

/// How deeply nodes and forms may nest. Everything that walks a clause recurses without a check.
pub(super) const MAX_NESTING: usize = 256;

/// Each line holds a copy of its file's name, so a small file could otherwise take much memory.
pub(super) const MAX_FILE_NAME: usize = 1024;
