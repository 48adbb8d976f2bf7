//! Live models through the API.

use rddc::{
    Changes, Compiler, Dataset, Engine, ErrorKind, Limits, Live, Program, Transaction, Triple,
};

const EDGE: &str = "<rdf:Description rdf:about=$S:x> <to rdf:resource=$S:y/> </>";

fn compile(rules: &str) -> Program {
    let rules = format!("@graph . xdd:edge($S:x, $S:y) <- {EDGE} .\n{rules}");
    Compiler::new().source("rules.rdd", &rules).compile().unwrap()
}

fn start(rules: &str) -> Live {
    compile(rules).run(&Dataset::new()).live().unwrap().0
}

/// Each change is `+` or `-` and the ends of an edge, such as `+a>b`.
fn edges(changes: &str) -> Transaction {
    let mut transaction = Transaction::new();
    for change in changes.split_whitespace() {
        let (from, to) = change[1..].split_once('>').unwrap();
        match change.starts_with('+') {
            true => transaction.insert(Triple::resource(from, "to", to)),
            false => transaction.delete(Triple::resource(from, "to", to)),
        };
    }
    transaction
}

/// The texts and attributes of the answers that have gone and come.
fn shown(changes: rddc::Result<Changes>) -> String {
    let changes = changes.unwrap();
    let show = |sign, answer: rddc::Element| {
        let values = answer.attributes().map(|it| it.1.to_string());
        format!("{sign}{}", values.collect::<Vec<_>>().join(":"))
    };
    let removed = changes.removed("q").unwrap().map(|it| show('-', it));
    removed.chain(changes.added("q").unwrap().map(|it| show('+', it))).collect::<Vec<_>>().join(" ")
}

#[test]
fn a_cycle_does_not_keep_itself_alive() {
    let mut live = start(
        r#"xdd:reached("s") . xdd:reached($S:y) <- xdd:reached($S:x), xdd:edge($S:x, $S:y) .
        query q: <r n=$S:x/> <- xdd:reached($S:x) ."#,
    );
    assert_eq!(shown(live.commit(&edges("+s>a +a>b +b>a"))), "+a +b");
    assert_eq!(shown(live.commit(&edges("+s>b -s>a"))), "");
    assert_eq!(shown(live.commit(&edges("-s>b"))), "-a -b");
}

#[test]
fn changes_take_effect_in_their_order_on_a_set() {
    let mut live = start("query q: <r a=$S:x b=$S:y/> <- xdd:edge($S:x, $S:y) .");
    assert_eq!(shown(live.commit(&edges("+a>b +a>b -c>d +c>d +e>f -e>f"))), "+a:b +c:d");
    assert_eq!(shown(live.commit(&edges("-a>b"))), "-a:b");
    assert_eq!(shown(live.commit(&edges("-a>b +a>b"))), "+a:b");
}

#[test]
fn negation_is_judged_on_the_facts_and_a_refused_transaction_changes_nothing() {
    let mut live = start(
        "xdd:wins($S:x) <- xdd:edge($S:x, $S:y), not { xdd:wins($S:y) } .
        query q: <r n=$S:x/> <- xdd:wins($S:x) .",
    );
    assert_eq!(shown(live.commit(&edges("+a>b +b>c"))), "+b");
    let error = live.commit(&edges("+x>y +y>x +c>d")).unwrap_err();
    assert_eq!(error.message(), "a fact depends on its own absence");
    assert!(error.to_string().contains(r#""x""#), "{error}");
    assert_eq!(shown(live.commit(&edges("+c>d"))), "-b +a +c");
}

#[test]
fn a_long_chain_of_rounds_is_no_cycle() {
    let mut live = start(
        "xdd:size($S:x, $S:n) <- xdd:edge($S:x, $S:_),
            $S:below = sum $S:m { xdd:edge($S:x, $S:y), xdd:size($S:y, $S:m) }, Add($S:below, 1, $S:n) .
        query q: <r n=$S:n/> <- xdd:size(\"n0\", $S:n) .",
    );
    let chain: String = (0..80).map(|at| format!("+n{at}>n{} ", at + 1)).collect();
    assert_eq!(shown(live.commit(&edges(&chain))), "+80");
    assert_eq!(shown(live.commit(&edges("-n70>n71"))), "-80 +70");
}

#[test]
fn an_aggregate_may_not_owe_a_match_to_itself_though_it_settles() {
    let program = compile(
        "xdd:busy($S:x, $S:n) <- xdd:edge($S:x, $S:_), $S:n = count { xdd:edge($S:x, $S:y), xdd:busy($S:y, $S:_) } .
        query q: <r x=$S:x n=$S:n/> <- xdd:busy($S:x, $S:n) .",
    );
    let mut cyclic = Dataset::new();
    cyclic
        .add_triples([Triple::resource("a", "to", "b"), Triple::resource("b", "to", "a")])
        .unwrap();
    for engine in [Engine::Batch, Engine::Dataflow] {
        let error = program.run(&cyclic).engine(engine).answers().unwrap_err();
        assert_eq!(error.message(), "an aggregate depends on its own result");
    }
    let mut live = program.run(&Dataset::new()).live().unwrap().0;
    assert_eq!(shown(live.commit(&edges("+a>b +b>c"))), "+a:1 +b:0");
    assert!(live.commit(&edges("+b>a")).is_err());
    assert_eq!(shown(live.commit(&edges("+c>d"))), "-b:0 +b:1 +c:0");
}

#[test]
fn the_best_value_gets_worse_when_its_path_goes_and_must_not_improve_for_ever() {
    let rules = |step: i32| {
        format!(
            r#"@least hops n . <hops to="s" n="0"/>
            <hops to=$S:y n=$S:m/> <- <hops to=$S:x n=$S:n/>, xdd:edge($S:x, $S:y), Add($S:n, {step}, $S:m) .
            query q: <r to=$S:x n=$S:n/> <- <hops to=$S:x n=$S:n/> ."#
        )
    };
    let mut live = start(&rules(1));
    assert_eq!(shown(live.commit(&edges("+s>a +a>b +b>a +s>b"))), "+a:1 +b:1");
    assert_eq!(shown(live.commit(&edges("-s>b"))), "-b:1 +b:2");
    assert_eq!(shown(live.commit(&edges("-s>a"))), "-a:1 -b:2");
    let error = start(&rules(-1)).commit(&edges("+s>a +a>s")).unwrap_err();
    assert_eq!(error.message(), "`@least` finds ever better values");
}

#[test]
fn a_transaction_that_reaches_a_limit_changes_nothing() {
    let program = compile(
        r#"xdd:far($S:x, "0") <- xdd:edge("s", $S:x) .
        xdd:far($S:y, $S:m) <- xdd:far($S:x, $S:n), xdd:edge($S:x, $S:y), Add($S:n, 1, $S:m) .
        query q: <r x=$S:x n=$S:n/> <- xdd:far($S:x, $S:n) ."#,
    );
    let mut limits = Limits::default();
    limits.facts = 200;
    let mut live = program.run(&Dataset::new()).limits(limits).live().unwrap().0;
    assert_eq!(shown(live.commit(&edges("+s>a"))), "+a:0");
    assert_eq!(live.commit(&edges("+a>a")).unwrap_err().kind(), ErrorKind::Limit);
    assert_eq!(shown(live.commit(&edges("+a>b"))), "+b:1");
}

#[test]
fn documents_come_and_go_in_document_order() {
    let rules =
        r#"@document . query q: <r all=$S:all/> <- $S:all = join $S:t "," { <item>$S:t</item> } ."#;
    let program = Compiler::new().source("rules.rdd", rules).compile().unwrap();
    let mut dataset = Dataset::new();
    dataset.load_str("a.xml", "<list><item>z</item><item>y</item></list>").unwrap();
    let (mut live, first) = program.run(&dataset).live().unwrap();
    assert_eq!(shown(Ok(first)), "+z,y");
    let mut commit = |transaction: &Transaction| live.commit(transaction);
    assert_eq!(
        shown(commit(Transaction::new().insert_document("b.xml", "<item>x</item>"))),
        "-z,y +z,y,x"
    );
    assert_eq!(
        shown(commit(Transaction::new().insert_document("a.xml", "<item>w</item>"))),
        "-z,y,x +x,w"
    );
    let error =
        commit(Transaction::new().delete_document("b.xml").insert_document("c.xml", "<item>"))
            .unwrap_err();
    assert_eq!(error.location().unwrap().file, "c.xml");
    assert_eq!(shown(commit(Transaction::new().delete_document("b.xml"))), "-x,w +w");
    assert_eq!(
        commit(Transaction::new().delete_document("b.xml")).unwrap_err().message(),
        "the data has no document `b.xml`"
    );
}

#[test]
fn a_triple_stays_while_any_file_or_graph_states_it() {
    let program = compile("query q: <r a=$S:x/> <- xdd:edge($S:x, $S:_) .");
    let (mut dataset, triple) = (Dataset::new(), Triple::resource("urn:a", "to", "urn:b"));
    dataset.add_quads([triple.clone().in_graph("urn:g")]).unwrap();
    let mut live = program.run(&dataset).live().unwrap().0;
    assert_eq!(shown(live.commit(Transaction::new().delete(triple.clone()))), "");
    assert_eq!(
        shown(live.commit(Transaction::new().delete_quad(triple.in_graph("urn:g")))),
        "-urn:a"
    );

    let query = "SELECT ?s { ?s <urn:p> 1 }";
    let (program, text) =
        (Compiler::new().source("q.rq", query).compile().unwrap(), "<urn:a> <urn:p> 1 .");
    ["a.ttl", "b.ttl"].iter().for_each(|name| dataset.load_str(name, text).unwrap());
    let mut live = program.run(&dataset).live().unwrap().0;
    assert!(live.commit(Transaction::new().delete_document("a.ttl")).unwrap().is_empty());
    assert_eq!(
        live.commit(Transaction::new().delete_document("b.ttl"))
            .unwrap()
            .removed("q")
            .unwrap()
            .len(),
        1
    );
}

#[test]
fn a_live_model_can_move_to_another_thread() {
    let mut live = start("query q: <r a=$S:x/> <- xdd:edge($S:x, $S:_) .");
    let changes = std::thread::spawn(move || live.commit(&edges("+a>b"))).join().unwrap();
    assert_eq!(shown(changes), "+a");
}
