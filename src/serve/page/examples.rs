//! Queries to start from, made of the names in the loaded data.

use std::collections::BTreeMap;
use std::time::Duration;

use rddc::{Dataset, Program};
use serde_json::{Value, json};

use crate::serve::jobs::Job;
use crate::serve::reply::{Outcome, Reply};

/// An example is left out if finding its names takes longer.
const SEARCH_TIME: Duration = Duration::from_secs(2);
/// How many properties or attributes an example has.
const PARTS: usize = 3;

const CLASSES: &str = "SELECT ?class (COUNT(*) AS ?count)\nWHERE { ?thing a ?class }\nGROUP BY ?class\nORDER BY DESC(?count)\n";
const PROPERTIES: &str = "SELECT ?property (COUNT(*) AS ?count)\nWHERE { ?subject ?property ?object }\nGROUP BY ?property\nORDER BY DESC(?count)\n";
const ELEMENTS: &str = "@document .\n\nxdd:name($N:name) <- <$N:name/>, not { <$N:name rdf:about=$S:_/> } .\n\nquery elements: <element name=$N:name count=$S:count/>\n  <- xdd:name($N:name), $S:count = count { <$N:name/> }\n     order by $S:count desc .\n";

pub(in crate::serve) fn examples(job: &Job) -> Outcome {
    let served = &job.served;
    if let Some(known) = served.examples.get() {
        return Ok(Reply::json(known));
    }
    let mut examples = Vec::new();
    if served.graph().1.triple_count() > 0 {
        examples.extend(derived(job).into_iter().chain(instances(job).into_iter().flatten()));
        examples.extend([
            example("Classes", "sparql", CLASSES),
            example("Properties", "sparql", PROPERTIES),
        ]);
    }
    if served.data.document_count() > 0 {
        examples.extend(attributes(job).into_iter().chain([example("Elements", "rdd", ELEMENTS)]));
    }
    examples.extend(
        served.program.queries().map(|name| example(&format!("The query {name}"), "served", name)),
    );
    let prefixes = Vec::from_iter(served.graph().1.prefixes());
    let found = json!({ "examples": examples, "prefixes": prefixes });
    Ok(Reply::json(if job.cancel.is_cancelled() {
        &found
    } else {
        served.examples.get_or_init(|| found)
    }))
}

fn example(title: &str, language: &str, text: &str) -> Value {
    json!({ "title": title, "language": language, "text": text })
}

/// The rows of a query, or none if it fails.
fn rows(
    job: &Job,
    (rules, data): (&Program, &Dataset),
    name: &str,
    text: &str,
) -> Vec<Vec<String>> {
    let mut limits = job.limits.clone();
    (limits.timeout, limits.timeout_start) = (Some(SEARCH_TIME), None);
    let table = job.compiler(rules).source(name, text).compile().and_then(|program| {
        job.run(&program, data).limits(limits).answers()?.table(&job.write_options())
    });
    let Ok(table) = table else { return Vec::new() };
    let row =
        |row| table.columns().map(|it| it.cell(row).map_or("", |it| it.text).to_owned()).collect();
    (0..table.len()).map(row).collect()
}

fn stated(job: &Job, name: &str, text: &str) -> Vec<Vec<String>> {
    rows(job, (&job.served.no_rules, &job.served.data), name, text)
}

/// The property of which the rules derive most.
fn derived(job: &Job) -> Option<Value> {
    let counts = |rows: Vec<Vec<String>>| {
        BTreeMap::from_iter(
            rows.into_iter().filter_map(|it| Some((it[0].clone(), it[1].parse::<usize>().ok()?))),
        )
    };
    let (before, after) = (
        counts(stated(job, "q.rq", PROPERTIES)),
        counts(rows(job, job.served.graph(), "q.rq", PROPERTIES)),
    );
    let gains = after
        .iter()
        .map(|(name, count)| (count.saturating_sub(*before.get(name).unwrap_or(&0)), name));
    let (_, iri) = gains.filter(|it| it.0 > 0 && is_own(it.1)).max()?;
    let mut names = Names::new(job);
    let property = names.prefixed(iri)?;
    let text = format!(
        "{}\nSELECT ?subject ?object\nWHERE {{ ?subject {property} ?object }}\nLIMIT 100\n",
        names.for_sparql()
    );
    Some(example(&format!("What follows for {property}"), "sparql", &text))
}

/// The largest class with some of its literal properties, in both languages.
fn instances(job: &Job) -> Option<[Value; 2]> {
    let (classes, mut names) = (stated(job, "q.rq", CLASSES), Names::new(job));
    let (own, others): (Vec<_>, Vec<_>) =
        classes.iter().map(|it| &it[0]).partition(|it| is_own(it));
    let class = own.into_iter().chain(others).find_map(|it| names.prefixed(it))?;
    let commonest = format!(
        "{} SELECT ?p {{ ?s a {class} ; ?p ?o FILTER isLiteral(?o) }} GROUP BY ?p ORDER BY DESC(COUNT(*))",
        names.for_sparql()
    );
    let properties = stated(job, "q.rq", &commonest);
    let parts = with_variables(properties.iter().filter_map(|it| names.prefixed(&it[0])));
    let each = |spell: &dyn Fn(&str, &str) -> String| {
        String::from_iter(parts.iter().map(|it| spell(&it.0, &it.1)))
    };
    let sparql = format!(
        "{}\nSELECT ?thing{}\nWHERE {{\n  ?thing a {class} .\n{}}}\nLIMIT 100\n",
        names.for_sparql(),
        each(&|_, variable| format!(" ?{variable}")),
        each(&|property, variable| format!("  OPTIONAL {{ ?thing {property} ?{variable} }}\n")),
    );
    let rdd = format!(
        "{}@graph .\n\nquery found: <row thing=$S:thing{}/>\n  <- <{class} rdf:about=$S:thing/>{}\n     limit 100 .\n",
        names.for_rdd(),
        each(&|_, variable| format!(" {variable}=$S:{variable}")),
        each(&|property, variable| format!(
            ",\n     optional {{ <rdf:Description rdf:about=$S:thing> <{property}>$S:{variable}</> </> }}"
        )),
    );
    Some([
        example(&format!("Each {class}"), "sparql", &sparql),
        example(&format!("Each {class}, in RDD"), "rdd", &rdd),
    ])
}

/// The commonest element, with some of its attributes or else its text.
fn attributes(job: &Job) -> Option<Value> {
    let mut names = Names::new(job);
    let element = stated(job, "q.rdd", ELEMENTS).iter().find_map(|it| names.of_element(&it[0]))?;
    let all = format!(
        "{}@document . query q: set <a>$N:a</a> <- <{element} $N:a=$S:_/> .",
        names.for_rdd()
    );
    let found = stated(job, "q.rdd", &all);
    // Bare, these would mean those of RDF.
    let plain = found
        .iter()
        .filter(|it| is_word(&it[0]) && !["about", "ID", "resource"].contains(&&*it[0]));
    let parts = with_variables(plain.map(|it| it[0].clone()));
    let given =
        String::from_iter(parts.iter().map(|(name, variable)| format!(" {name}=$S:{variable}")));
    let (head, body) = match parts.is_empty() {
        true => ("<row>$S:text</row>".to_owned(), format!("<{element}>$S:text</>")),
        false => (format!("<row{given}/>"), format!("<{element}{given}/>")),
    };
    let text = format!(
        "{}@document .\n\nquery found: {head}\n  <- {body}\n     limit 100 .\n",
        names.for_rdd()
    );
    Some(example(&format!("Each {element}"), "rdd", &text))
}

/// The first few names, each with a variable of its own.
fn with_variables(names: impl Iterator<Item = String>) -> Vec<(String, String)> {
    let mut parts: Vec<(String, String)> = Vec::new();
    for name in names.take(PARTS) {
        let mut variable = name.rsplit(':').next().unwrap_or_default().replace('-', "_");
        while ["thing", "about", "ID", "resource"].contains(&&*variable)
            || parts.iter().any(|it| it.1 == variable)
        {
            variable.push('_');
        }
        parts.push((name, variable));
    }
    parts
}

/// Whether a name says more of this data than those of RDF, RDFS and OWL do.
fn is_own(iri: &str) -> bool {
    !["1999/02/22-rdf-syntax-ns#", "2000/01/rdf-schema#", "2002/07/owl#"]
        .iter()
        .any(|it| iri.contains(it))
}

/// Whether both languages take it as a prefix and as a local name.
fn is_word(text: &str) -> bool {
    text.starts_with(|c: char| c.is_ascii_alphabetic())
        && text.chars().all(|c| c.is_ascii_alphanumeric() || "_-".contains(c))
}

/// Spells names with prefixes, and keeps those that it has used.
struct Names<'j> {
    data: &'j Dataset,
    used: BTreeMap<String, String>,
}

impl<'j> Names<'j> {
    fn new(job: &'j Job) -> Self {
        Self { data: job.served.graph().1, used: BTreeMap::new() }
    }

    /// None if it has no plain spelling.
    fn prefixed(&mut self, iri: &str) -> Option<String> {
        let (namespace, local) = iri.split_at(iri.rfind(['#', '/', ':'])? + 1);
        let is_plain = |c: char| c.is_ascii_alphanumeric() || "-._~:/#".contains(c);
        (is_word(local) && namespace.chars().all(is_plain) && !namespace.starts_with('_'))
            .then_some(())?;
        let declared = self
            .data
            .prefixes()
            .chain([("xdd", "urn:xdd:")])
            .filter(|it| it.1 == namespace && (it.0.is_empty() || is_word(it.0)));
        let made = ["ex".to_owned()].into_iter().chain((2..).map(|number| format!("ex{number}")));
        let mut offers = declared.map(|it| it.0.to_owned()).chain(made);
        let prefix = offers.find(|it| self.used.get(it).is_none_or(|known| known == namespace))?;
        self.used.insert(prefix.clone(), namespace.to_owned());
        Some(format!("{prefix}:{local}"))
    }

    fn of_element(&mut self, name: &str) -> Option<String> {
        if is_word(name) { Some(name.to_owned()) } else { self.prefixed(name) }
    }

    fn for_sparql(&self) -> String {
        self.used
            .iter()
            .map(|(prefix, namespace)| format!("PREFIX {prefix}: <{namespace}>\n"))
            .collect()
    }

    fn for_rdd(&self) -> String {
        let declared = self.used.iter().filter(|it| it.0 != "xdd");
        declared.map(|(prefix, namespace)| format!("@prefix {prefix}: <{namespace}> .\n")).collect()
    }
}
