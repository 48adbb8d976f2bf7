//! The XML Query use cases of the W3C, as written in `tests/xml-use-cases`.

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::support::{project, rddc_in, shared};

#[test]
#[ignore = "needs ../shared"]
fn xml_use_cases_give_the_expected_results() {
    let suite = shared("suites/xml");
    let index = std::fs::read_to_string(suite.join("index.tsv")).unwrap();
    let (mut passed, mut faults) = (0, Vec::new());
    for line in index.lines().skip(1) {
        let [name, _, inputs, _, expected] = line.split('\t').collect::<Vec<_>>()[..] else {
            panic!("{line}")
        };
        let name = name.replace("-queries-results", "");
        let description = project().join(format!("tests/xml-use-cases/{name}.rdd"));
        let mut args = vec!["run", description.to_str().unwrap()];
        args.extend(
            inputs.split(' ').flat_map(|input| ["--data", input.split_once('=').unwrap().1]),
        );
        let outcome = rddc_in(&suite, &args);
        let expected = std::fs::read_to_string(suite.join(expected)).unwrap();
        let expected = format!("<xdd:Answers xmlns:xdd=\"urn:xdd:\">{expected}</xdd:Answers>");
        if outcome.status == 0 && without_layout(&outcome.out) == without_layout(&expected) {
            passed += 1;
        } else {
            faults.push(format!("{name}:\n{}{}", outcome.out, outcome.err));
        }
    }
    assert!(faults.is_empty(), "{}", faults.join("\n"));
    assert_eq!(passed, 37);
}

/// A text that two documents share if they differ only in layout and in the order of attributes.
fn without_layout(xml: &str) -> String {
    let tag = |start: &BytesStart<'_>| {
        let mut attributes: Vec<_> =
            start.attributes().map(|it| format!("{:?}", it.unwrap())).collect();
        attributes.sort();
        format!("{:?}{attributes:?}", start.name())
    };
    let (mut reader, mut open) = (Reader::from_str(xml), vec![(String::new(), Vec::new())]);
    reader.config_mut().expand_empty_elements = true;
    reader.config_mut().trim_text(true);
    loop {
        let part = match reader.read_event().unwrap() {
            Event::Eof => return open.remove(0).1.concat(),
            Event::Start(start) => {
                open.push((tag(&start), Vec::new()));
                continue;
            }
            Event::End(_) => {
                let (tag, children) = open.pop().unwrap();
                format!("{tag}({})", children.join(","))
            }
            other => format!("{other:?}"),
        };
        open.last_mut().unwrap().1.push(part);
    }
}
