//! `tests/it/engine/values.rs` checks the arithmetic against Python's.

use super::{Key, Pattern};
use crate::base::term::{Tag, Terms, vocab};

#[test]
fn keys_put_all_values_in_one_order() {
    let mut terms = Terms::default();
    let written = [
        ("_:b", ""),
        ("-INF", "double"),
        ("-1", ""),
        ("0.5", "float"),
        ("9", ""),
        ("10", "int"),
        ("100000000000000000000000000000000000000001", ""),
        ("INF", "double"),
        ("NaN", "double"),
        ("2020-01-01T23:00:00+05:00", ""),
        ("2020-01-01T20:00:00Z", "dateTime"),
        ("2020-01-02", ""),
        ("P2D", "duration"),
        ("P10D", "duration"),
        ("10x", ""),
        ("9x", ""),
        ("Zoe", ""),
        ("ann", ""),
    ];
    let values = written.map(|(text, datatype)| match datatype {
        "" => terms.intern(text),
        _ => terms.intern_tagged(text, Tag::Datatype(&[vocab::XSD, datatype].concat())),
    });
    let (seven, spelled) = (terms.intern("7"), terms.intern("07.0"));
    let keys: Vec<_> =
        [vocab::ABSENT].iter().chain(&values).map(|&it| Key::of(it, &terms)).collect();
    for [lower, higher] in keys.array_windows() {
        assert!(lower < higher, "{lower:?} {higher:?}");
    }
    assert_eq!(Key::of(seven, &terms), Key::of(spelled, &terms));
}

#[test]
fn patterns_with_flags_are_those_of_xpath() {
    let cases = [
        ("^[a-z-[aeiou]]+$", "", "xyz", true),
        ("^[a-z-[aeiou]]+$", "", "xaz", false),
        (r"^\i\c*$", "", "a-1", true),
        (r"^(a)\1$", "", "aa", true),
        (r"^\p{IsBasicLatin}$", "", "é", false),
        ("a.b", "", "a\nb", false),
        ("a.b", "s", "a\nb", true),
        ("a b", "x", "ab", true),
        ("a.b", "q", "axb", false),
        ("^b$", "mi", "a\nB", true),
        (r"^\w+$", "", "a_1", true),
        (r"\bcar\b", "i", "a Car.", true),
        (r"\bcar\b", "i", "scary", false),
        (r"(?i)^a\/[[:alpha:]]", "", "A/b", true),
    ];
    for (pattern, flags, text, expected) in cases {
        let found = Pattern::new(pattern, Some(flags)).unwrap().is_match(text).unwrap();
        assert_eq!(found, expected, "{pattern} /{flags} on {text:?}");
    }
    for (pattern, flags) in [("a", "z"), ("a", "U"), ("(a", ""), (r"a\1", ""), ("[a", "i")] {
        assert!(Pattern::new(pattern, Some(flags)).is_err(), "{pattern}");
    }
}
