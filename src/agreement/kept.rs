//! Small cases on which the two engines once differed, or which they could easily get wrong.

use super::case::{Case, Written};
use super::{MAX_STEPS, Tally, disagreement, stepped, ways};
use crate::base::term::Terms;
use crate::io::write::element_line;

/// A clause that starts with `@graph` stands in that file. The case has one query.
fn check(clauses: &[&str], documents: &[&str], answers: &[&str]) {
    let written = |text: &&str| match text.strip_prefix("@graph ") {
        Some(text) => Written::new(true, text),
        None => Written::new(false, text),
    };
    let documents = documents.iter().map(|text| text.replacen('>', " xmlns=\"urn:x:\">", 1));
    let mut case = Case {
        clauses: clauses.iter().map(written).collect(),
        documents: documents.collect(),
        ..Case::default()
    };
    case.needs_demand =
        !case.description().unwrap().clauses.iter().all(|it| it.check_closed().is_ok());
    let (description, mut store) = (case.description().unwrap(), Terms::default());
    let found =
        stepped(&description, &case.dataset(), &[], MAX_STEPS, &mut store).unwrap().concat();
    let lines: Vec<_> =
        found.iter().map(|&it| element_line(it, &store, &description.prefixes)).collect();
    assert_eq!(lines, answers);
    if let Some((way, report)) = disagreement(&case, &ways(), &mut Tally::default()) {
        panic!("{way:?} {report}");
    }
}

#[test]
fn a_function_may_give_its_own_input() {
    let query = "query q: <r>$S:x</r> <- <b rdf:about=$S:x/> ; Lower($S:x, $S:x)";
    check(&["<b rdf:about=\"ann\"/>", "<b rdf:about=\"Bob\"/>", query], &[], &["<r>ann</r>"]);
}

#[test]
fn an_empty_context_may_stand_around_a_text() {
    let query = "query q: <r>$S:t</r> <- <a> <$I:_> $S:t </> $E:_ </a>";
    check(&["<a>one<b>two</b></a>", query], &[], &["<r>one</r>", "<r>two</r>"]);
}

#[test]
fn a_document_in_the_shape_of_a_head_keeps_its_order() {
    check(
        &[
            "<a> <z/> <y k=$S:k/> <x/> </a> <- <absent k=$S:k/>",
            "<b k=$S:k/> <- <a> <z/> <y k=$S:k/> <x/> </a>",
            "query q: <$I:around> <hole k=$S:k/> </> <- <$I:around> <y k=$S:k/> </> ; <b k=$S:k/>",
        ],
        &["<a><z/><y k=\"1\"/><x/></a>"],
        &["<a><z/><hole k=\"1\"/><x/></a>"],
    );
}

#[test]
fn a_head_takes_its_callers_literal_apart() {
    let unit = "<turn> <in xml:lang=$S:l>$S:v</in> <out l=$S:l v=$S:v/> </turn>";
    let query = "query q: <r>$E:out</r> <- <turn> <in xml:lang=\"en\">a</in> $E:out </turn>";
    check(&[unit, query], &[], &["<r><out l=\"en\" v=\"a\"/></r>"]);
}

#[test]
fn equal_children_leave_different_rests() {
    let query = "query q: <r>$E:rest</r> <- <a> <q/> $E:rest </a>";
    check(&["<a><q/>1<q/></a>", query], &[], &["<r>1<q/></r>", "<r><q/>1</r>"]);
}

#[test]
fn two_children_of_a_head_may_be_one_in_a_set() {
    let rule = "<a rdf:about=\"n\"> <p>$S:x</p> <p>$S:y</p> </a> <- <v>$S:x</v> ; <v>$S:y</v>";
    let query = "query q: <r/> <- <a rdf:about=\"n\"> <p>1</p> </a>";
    check(&["<v>1</v>", "<v>2</v>", rule, query], &[], &["<r/>"]);
}

#[test]
fn an_empty_context_may_stand_around_a_constant_text() {
    check(&["<b>1</b>", "query q: <r/> <- <b> <$I:_> 1 </> $E:_ </b>"], &[], &["<r/>"]);
}

#[test]
fn a_caller_gives_a_text_variable_one_child() {
    let unit = "<turn> <in> $S:x $E:rest </in> <out>$E:rest</out> </turn>";
    let query = "query q: <r>$E:out</r> <- <turn> <in>1<b/></in> <out>$E:out</out> </turn>";
    check(&[unit, query], &[], &["<r><b/></r>"]);
}

#[test]
fn a_set_outside_a_cycle_waits_for_the_one_in_it() {
    let count = |pattern: &str| {
        let parts = "<xdd:Set>$E:all</> <xdd:Constructor> <v>$S:v</v> </>";
        format!(
            "Count($E:all, $S:n) ; <xdd:SetOf> {parts} <xdd:Pattern> {pattern} </xdd:Pattern> </xdd:SetOf>"
        )
    };
    check(
        &[
            "<item k=\"1\"/>",
            &format!(
                "<size n=$S:n/> <- {}",
                count("<$N:any k=$S:v $P:_/>, <xdd:Not> <$N:any hidden=$S:v $P:_/> </xdd:Not>")
            ),
            &format!("query q: <r>$S:n</r> <- {}", count("<size n=$S:v/>, EQ($S:v, 1)")),
        ],
        &[],
        &["<r>1</r>"],
    );
}
