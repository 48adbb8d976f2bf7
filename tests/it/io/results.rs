//! The result formats of SPARQL against another writer.

use sparesults::{
    QueryResultsFormat, QueryResultsParser, QueryResultsSerializer, SliceQueryResultsParserOutput,
};

use crate::support::Scratch;

const DATA: &str = r#"PREFIX xsd: <http://www.w3.org/2001/XMLSchema#>
    <a:s&'> <a:p> " \ta<>&\"'\t\n\u007F\u2028é\\\n ", "x"@en, 1, 1.5, 1.e0, true, "y"^^<a:t&>, [], "", " ", "a,b",
        "1"^^xsd:decimal, "1."^^xsd:integer, "1"^^xsd:boolean, "true" ."#;

fn results(data: &str, format: &str) -> String {
    let query = "SELECT ?none ?s ?o { ?s ?p ?o OPTIONAL { ?o ?p ?none } }";
    Scratch::new(&[("d.ttl", data), ("q.rq", query)])
        .rddc(&["run", "q.rq", "--data", "d.ttl", "-f", format])
        .ok()
}

#[test]
fn each_format_has_the_bytes_of_sparesults() {
    let json = results(DATA, "json");
    let parsed =
        QueryResultsParser::from_format(QueryResultsFormat::Json).for_slice(&json).unwrap();
    let SliceQueryResultsParserOutput::Solutions(rows) = parsed else { panic!("{json}") };
    let variables = rows.variables().to_vec();
    let rows: Vec<_> = rows.map(Result::unwrap).collect();
    assert_eq!(rows.len(), 15);
    for (name, end) in [("json", "\n"), ("xml", "\n"), ("csv", ""), ("tsv", "")] {
        let serializer =
            QueryResultsSerializer::from_format(QueryResultsFormat::from_extension(name).unwrap());
        let mut theirs =
            serializer.serialize_solutions_to_writer(Vec::new(), variables.clone()).unwrap();
        rows.iter().for_each(|row| theirs.serialize(row).unwrap());
        assert_eq!(results(DATA, name), String::from_utf8(theirs.finish().unwrap()).unwrap() + end);
    }
}

#[test]
fn an_iri_with_a_comma_stays_one_cell() {
    assert_eq!(results("<a:s> <a:p> <a:x,y> .", "csv"), "none,s,o\r\n,a:s,\"a:x,y\"\r\n");
}
