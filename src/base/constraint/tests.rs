//! Each line is a call and its outcome. A text is `characters`, `characters@language` or
//! `characters^xsd-type`; `[a,b]` is the children `<v>a</v><v>b</v>`.

use std::sync::Arc;

use super::*;
use crate::base::error::{ErrorKind, Result};
use crate::base::limits::Limits;
use crate::base::term::{Id, Layout, Order, Tag, Terms, Text, vocab};

fn value(word: &str, terms: &mut Terms) -> Id {
    if let Some(members) = word.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
        let name = terms.intern("v");
        let children: Vec<Id> = (members.split_terminator(','))
            .map(|member| {
                let text = value(member, terms);
                terms.make_element(name, &[], &[text], Layout::Fact).unwrap()
            })
            .collect();
        return terms.children_value(&children, Order::Listed);
    }
    match (word.split_once('@'), word.split_once('^')) {
        (Some((text, language)), _) => terms.intern_tagged(text, Tag::Language(language)),
        (_, Some((text, name))) => {
            terms.intern_tagged(text, Tag::Datatype(&format!("{}{name}", vocab::XSD)))
        }
        _ => terms.intern(word),
    }
}

fn solve(call: &str, registry: &Registry, limits: &Limits) -> Result<String> {
    let (mut terms, mut evaluator) = (Terms::default(), BuiltInEvaluator::default());
    let mut words = call.split_whitespace();
    let operation = registry.find(words.next().unwrap()).unwrap();
    let inputs: Vec<Id> = words.map(|word| value(word, &mut terms)).collect();
    let signature = operation.signature();
    assert!(signature.inputs.contains(&inputs.len()), "{call}");
    if !signature.is_function {
        return Ok(evaluator.test(&operation, &inputs, &terms, &Limits::default())?.to_string());
    }
    let Some(result) = evaluator.apply(&operation, &inputs, &mut terms, limits)? else {
        return Ok("false".into());
    };
    assert!(signature.may_tag || terms.tag(result) == Tag::Plain, "{call}");
    let text = terms.lexical(result);
    Ok(match terms.tag_str(result) {
        Tag::Plain => text.into(),
        Tag::Language(language) => format!("{text}@{language}"),
        Tag::Datatype(datatype) => format!("{text}^{}", datatype.trim_start_matches(vocab::XSD)),
    })
}

fn check(table: &str) {
    for line in table.lines() {
        let (call, expected) = line.split_once("=>").unwrap();
        let outcome = solve(call, &Registry::default(), &Limits::default());
        let outcome = outcome.unwrap_or_else(|error| error.message()[..8].into());
        assert_eq!(outcome, expected.trim(), "{call}");
    }
}

#[test]
fn order_and_equality() {
    check(
        "GT 10 9 => true
        GT 10 9x => false
        LT 10 x => false
        LT 10x 9x => true
        LT Zoe Åke => true
        GE 1.50 +1.5 => true
        LT -0.5 -.25 => true
        GT 1e3 5 => false
        GT 1e3^double 5 => true
        LT 12@en 9@en => true
        GT INF^float 5 => true
        GE NaN^double NaN^double => false
        GT 100000000000000000000000000000000000000001 100000000000000000000000000000000000000000 => true
        LT -100000000000000000000000000000000000000000 -1 => true
        GT 0.1000000000000000000001 0.1 => true
        GT 2020-01-01T00:30:00-01:00^dateTime 2020-01-01T01:00:00Z^dateTime => true
        GT 2020-01-01T01:00:01^dateTime 2020-01-01T01:00:00Z^dateTime => true
        GT 10000-01-01^date 2020-01-01 => true
        LT 2020-01-01^date 2020-01-01T00:00:01^dateTime => true
        LT 10:00:00+02:00^time 09:00:00Z^time => true
        LT 2020-01-01^date soon => false
        LT 2020-01-01 2020-02 => true
        LT 0999^gYear 2020^gYear => true
        LT 10:00:00^time 2020-01-01^date => false
        EQ 007 7.0 => true
        EQ -0 0 => true
        EQ 41^int 41 => true
        EQ 0.1^float 0.1 => true
        EQ 0.1^float 0.1^double => false
        EQ 1.5^integer 1.5 => false
        EQ inf^double INF^double => false
        EQ a@en a => false
        NE a b => true
        NE . - => true
        NE [1,2] [1,3] => true
        Same 007 7 => false
        Different 007 7 => true",
    );
}

#[test]
fn dates_and_durations() {
    check(
        "LT P2D^duration P10D^duration => true
        LT P2D P10D => true
        LT P2X P10X => false
        LT P1M^duration P30D^duration => false
        GE P1M^duration P30D^duration => false
        GE PT24H^dayTimeDuration P1D^duration => true
        Add 2024-01-31 P1M => 2024-02-29
        Sub 2024-03-01^date P1D => 2024-02-29^date
        Add 23:30:00 PT45M => 00:15:00
        Sub 2024-03-01 2023-03-01 => P366D
        Add P1D PT36H => P2DT12H
        Add 2024-01-31 1 => false
        Year 2024-02-29T10:20:30.5+01:00 => 2024
        Month 2024-02^gYearMonth => 2^integer
        Day 2024^gYear => false
        Seconds 2024-02-29T10:20:30.5 => 30.5
        Timezone 2024-02-29T10:20:30-05:30 => -PT5H30M
        Tz 2024-02-29T10:20:30Z => Z
        ParseDate 20.12.2026 %d.%m.%Y => 2026-12-20
        ParseDate 2003-06-10/04:00EST %F/%R%Z => 2003-06-10T04:00:00-05:00
        ParseDate 2003-06-10/04:00GMT %F/%R%Z => 2003-06-10T04:00:00Z
        ParseDate 2003-06-10/04:00+0200 %F/%R%Z => 2003-06-10T04:00:00+02:00
        ParseDate 2003-06-10/04:00IST %F/%R%Z => false
        ParseDate 1.2.69 %d.%m.%y => 1969-02-01
        ParseDate 1.2.68 %d.%m.%y => 2068-02-01
        ParseDate 1.2.68x %d.%m.%y => false
        ParseDate 30.02.2026 %d.%m.%Y => false",
    );
}

#[test]
fn the_functions_of_sparql() {
    check(
        "Round 2.5 => 3
        Round -2.5 => -2
        Floor -2.5 => -3
        Ceil 2.1^decimal => 3^decimal
        Abs -7 => 7
        ParseNumber 1.234,50 , => 1234.5
        ParseNumber 1.5 , => false
        StrBefore a-b-c - => a
        StrAfter a-b-c@en - => b-c@en
        SubStr foobar 4 => bar
        LangMatches de-CH de => true
        Md5 abc => 900150983cd24fb0d6963f7d28e17f72
        Sha1 abc => a9993e364706816aba3e25717850c26c9cd0d89d
        Sha256 abc => ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad
        Regex ABC ^a i => true",
    );
}

#[test]
fn arithmetic() {
    check(
        "Add 0.1 0.2 => 0.3
        Sub 0.25 1 => -0.75
        Mul 2.50 4 => 10
        Div 2 3 => 0.666666666666666667
        Div -2 3 => -0.666666666666666667
        Div 0.000000000000000001 2 => 0
        Div 0.000000000000000003 2 => 0.000000000000000002
        Div -0.000000000000000003 2 => -0.000000000000000002
        Mul 0.000000000000000005 0.5 => 0.0000000000000000025
        Mul 0.0000000000000000005 10000000000 => 0.000000005
        Mul 12345678901.123456789012345678 1000000.5 => 12345685073962907.350740740184172839
        Div 1 0 => false
        Mod 1 0.0 => false
        Div 1^double 0 => false
        Mod -7 2 => -1
        Mod 7.5 -2 => 1.5
        Add 1 x => false
        Add 41^int 1 => 42^integer
        Add 41^int 1.0 => 42^decimal
        Div 4^integer 2 => 2^decimal
        Add 0.1^float 0.2 => 0.3^float
        Add 0.1^double 0.2 => 0.30000000000000004^double
        Mul 1e20^double 1e20^float => 1.0000000200408774E40^double
        Add INF^double 1 => INF^double
        Sub INF^double INF^double => NaN^double
        Mul 10000000000000000000 1000000000000000000 => 10000000000000000000000000000000000000
        Mul 100000000000000000000 100000000000000000000 => 10000000000000000000000000000000000000000
        Add 100000000000000000000000000000000000000000 1 => 100000000000000000000000000000000000000001
        Div 100000000000000000000000000000000000000 0.00000000000000000000000000000000000001 => 10000000000000000000000000000000000000000000000000000000000000000000000000000
        Mul 1e300^double 1e300^double => overflow",
    );
}

#[test]
fn texts() {
    check(
        r"Contains abc@en b => true
        StartsWith abc b => false
        EndsWith abc bc => true
        Regex Abc (?i)aB => true
        Regex abc ( => false
        Concat a 1^int c => a1c
        Concat a@en b@en => ab@en
        Concat a@en b => ab
        Length Zoë => 3
        Upper straße@de => STRASSE@de
        Lower ÅB^token => åb
        Str 41^int => 41
        Substring Ångström 2 3 => ngs
        Substring abc 0 2 => a
        Substring abc 2 99999999999999999999999 => bc
        Substring abc 2 -1 =>
        Substring abc 1.5 1 => false
        Replace a-b,c-d (\w)-(\w) $2_$1 => b_a,d_c
        Replace ab (a) $10\$\\$ => a0$\$b
        EncodeForUri a/é~ => a%2F%C3%A9~
        Lang a@en => en
        Lang a => false
        IsName urn:a@en => true
        IsName 1a => false
        Datatype 1^int => http://www.w3.org/2001/XMLSchema#int
        Datatype a@en => false
        WithLang a^token EN => a@en
        WithDatatype a http://www.w3.org/2001/XMLSchema#string => a
        Member http://www.w3.org/1999/02/22-rdf-syntax-ns#_12 => true
        Member http://www.w3.org/1999/02/22-rdf-syntax-ns#_0 => false",
    );
}

#[test]
fn children() {
    check(
        "Count [] => 0
        Count [a] => 1
        Count [a,a] => 2
        Sum [] => 0
        Sum [1.5,2^int] => 3.5^decimal
        Sum [1,x] => false
        Sum [1e16^double,1,-1e16^double] => 0^double
        Sum [1e16^double,-1e16^double,1] => 0^double
        Avg [1,2,2] => 1.666666666666666667
        Avg [] => false
        Min [] => false
        Min [10,9.50] => 9.50
        Max [7,007] => 007
        Max [007,7] => 007
        Max [b,a] => b
        Max [1,a] => false",
    );
}

#[test]
fn no_text_is_made_past_the_limit() {
    let limits = Limits { value_bytes: 5, ..Limits::default() };
    for call in ["Concat abc abc", "Replace aaa a bb", "EncodeForUri //", "Upper ŉŉ", "Div 1 3"] {
        let error = solve(call, &Registry::default(), &limits).unwrap_err();
        assert_eq!(error.kind(), ErrorKind::Limit, "{call}");
    }
}

#[test]
fn a_constant_pattern_is_checked() {
    let regex = Registry::default().find("Regex").unwrap();
    let error = regex.check_constants(&[None, Some(&Text::plain("a("))]).unwrap_err();
    assert_eq!(error.message(), "invalid regular expression: unclosed group");
    assert!(regex.check_constants(&[Some(&Text::plain("a(")), None]).is_ok());
}

#[test]
fn the_host_adds_constraints() {
    let mut registry = Registry::default();
    let signature = registry.find("Upper").unwrap().signature();
    let reverse = |inputs: &[Text]| match &*inputs[0].lexical {
        "bad" => Err("no good".to_owned()),
        text => Ok(Some(Text::plain(text.chars().rev().collect::<String>()))),
    };
    registry.register("Reverse".into(), signature, Arc::new(reverse));
    assert_eq!(solve("Reverse abc", &registry, &Limits::default()).unwrap(), "cba");
    let error = solve("Reverse bad", &registry, &Limits::default()).unwrap_err();
    assert_eq!(error.message(), "the constraint `Reverse` failed: no good");
}

#[test]
fn no_two_rows_share_a_name() {
    let mut names = Registry::default().names();
    names.sort();
    assert_eq!(names.windows(2).find(|pair| pair[0] == pair[1]), None);
}

const _: () = {
    const fn crosses_threads<T: Send + Sync>() {}
    crosses_threads::<BuiltInEvaluator>();
    crosses_threads::<Operation>();
};
