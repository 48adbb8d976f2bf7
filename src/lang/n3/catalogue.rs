//! The built-ins of N3 by name, and which way each one runs.

use crate::base::constraint::{Operation, Registry};
use crate::base::error::Error;
use crate::base::source::Span;

/// Built-ins that are a constraint of RDD under another name.
const ALIASES: [(&str, &str); 8] = [
    ("string:contains", "Contains"),
    ("string:startsWith", "StartsWith"),
    ("string:endsWith", "EndsWith"),
    ("string:matches", "Regex"),
    ("string:notMatches", "Regex"),
    ("string:replace", "Replace"),
    ("string:upperCase", "Upper"),
    ("string:lowerCase", "Lower"),
];

/// Functions that undo each other, so that either side can give the other.
const INVERSES: [[&str; 2]; 9] = [
    ["math:negation", "math:negation"],
    ["math:sin", "math:asin"],
    ["math:cos", "math:acos"],
    ["math:tan", "math:atan"],
    ["math:sinh", "math:asinh"],
    ["math:cosh", "math:acosh"],
    ["math:tanh", "math:atanh"],
    ["math:degrees", "math:radians"],
    ["time:inSeconds", "SecondsAsTime"],
];

/// The functions of any number of arguments that `lists.rdd` computes over a list in the data.
pub(super) const FOLDS: [&str; 5] = ["sum", "product", "max", "min", "concatenation"];

/// Those that either side can give the other of.
pub(super) const TWO_WAY: [&str; 5] =
    ["log:equalTo", "log:uri", "log:dtlit", "log:langlit", "list:firstRest"];

/// The others that are no constraint.
pub(super) const OWN: [&str; 5] =
    ["list:in", "list:notMember", "log:notEqualTo", "log:skolem", "time:localTime"];

/// Those that search for a formula.
const BLOCKS: [&str; 5] =
    ["log:includes", "log:notIncludes", "log:collectAllIn", "log:forAllIn", "log:ifThenElseIn"];

/// Those that take a list as their subject.
pub(super) const OF_LISTS: [&str; 10] = [
    "list:first",
    "list:rest",
    "list:last",
    "list:member",
    "list:length",
    "math:memberCount",
    "list:iterate",
    "list:memberAt",
    "list:append",
    "list:remove",
];

const READ_FILES: [&str; 4] =
    ["log:semantics", "log:semanticsOrError", "log:content", "log:imports"];

/// The constraint behind a built-in, and its name.
pub(super) fn constraint(name: &str) -> Option<(&str, Operation)> {
    let name = ALIASES.iter().find(|alias| alias.0 == name).map_or(name, |alias| alias.1);
    Some((name, Registry::default().find(name)?))
}

pub(super) fn inverse(name: &str) -> Option<&'static str> {
    INVERSES.iter().find_map(|pair| Some(pair[1 - pair.iter().position(|it| *it == name)?]))
}

/// Whether a built-in can bind its subject, and whether its object.
pub(super) fn can_bind(name: &str) -> [bool; 2] {
    match name {
        "list:in" => [true, false],
        "log:notEqualTo" | "list:notMember" => [false, false],
        _ if TWO_WAY.contains(&name) || inverse(name).is_some() => [true, true],
        _ => [false, constraint(name).is_none_or(|it| it.1.signature().is_function)],
    }
}

/// Whether a built-in can run when these of its sides are bound.
pub(super) fn can_run(name: &str, has_subject: bool, has_object: bool) -> bool {
    let [binds_subject, binds_object] = can_bind(name);
    has_subject && (has_object || binds_object) || has_object && binds_subject
}

pub(super) fn unsupported(name: &str, span: &Span) -> Error {
    let error = Error::description(format!("the built-in `{name}` is not supported")).at(span, "");
    if READ_FILES.contains(&name) {
        return error
            .note("rules cannot read files or the web")
            .help("load the data with `--data`");
    }
    let rows = Registry::default().names().into_iter().filter(|it| it.contains(':'));
    let others = ALIASES.iter().map(|alias| alias.0).chain(TWO_WAY).chain(OF_LISTS);
    error.suggest(name, rows.chain(others.chain(OWN).chain(BLOCKS).map(Into::into)))
}
