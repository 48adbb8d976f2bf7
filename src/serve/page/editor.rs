//! Running the text of the editor, and explaining one of its answers.

use std::collections::BTreeMap;

use hyper::StatusCode;
use rddc::{Answers, Dataset, Error, ErrorKind, Location, Program, QueryForm, Run, Warning};
use serde::Deserialize;
use serde_json::{Value, json};

use crate::serve::answer::{compile, with_parameters};
use crate::serve::jobs::Job;
use crate::serve::media;
use crate::serve::reply::{Outcome, Refusal, Reply};
use crate::serve::request::Request;
use crate::serve::served::Current;

const JSON: &str = "application/json";
/// What messages call the text, before its extension.
const EDITOR: &str = "editor";
/// How many answers are shown, and how many characters of a cell. A download has all.
const ROWS: usize = 1000;
const CELL_CHARACTERS: usize = 2000;

#[derive(Deserialize)]
struct Question {
    language: Language,
    text: String,
    #[serde(default)]
    parameters: BTreeMap<String, String>,
    /// For a download, the name of its format.
    format: Option<String>,
    /// For a derivation, the version of the files that gave the answers, and the position of one.
    answer: Option<(u64, usize)>,
}

#[derive(Clone, Copy, Deserialize, PartialEq, Eq)]
#[serde(rename_all = "lowercase")]
enum Language {
    Sparql,
    Rdd,
    /// The text is the name of one of the served queries.
    Served,
}

impl Question {
    fn of(request: &Request) -> Outcome<Self> {
        if request.media_type()? != JSON {
            return Err(Request::unsupported(JSON));
        }
        serde_json::from_str(request.text()?)
            .map_err(|cause| Refusal::bad(format!("cannot read the request: {cause}")))
    }

    fn program(&self, job: &Job, rules: &Program) -> Outcome<Program> {
        let extension = match self.language {
            Language::Sparql => "rq",
            Language::Rdd => "rdd",
            Language::Served => return Ok(rules.clone()),
        };
        compile(&job.compiler(rules).source(&format!("{EDITOR}.{extension}"), &self.text))
    }

    /// The program that answers it soonest, with its data.
    fn quickest<'j>(&self, job: &'j Job) -> Outcome<(Program, &'j Dataset)> {
        let served = &job.served;
        let (rules, data) = if self.language == Language::Sparql {
            served.graph()
        } else {
            (&served.program, &served.data)
        };
        Ok((self.program(job, rules)?, data))
    }

    fn queries<'q>(&'q self, program: &'q Program) -> Vec<&'q str> {
        if self.language == Language::Served {
            vec![&self.text]
        } else {
            program.queries().collect()
        }
    }

    /// The names of the parameters that it needs.
    fn needed(&self, program: &Program) -> Outcome<Vec<String>> {
        let mut names = Vec::new();
        for query in self.queries(program) {
            let own = program.signature(query)?.parameters;
            names.extend(Vec::from_iter(own.into_iter().filter(|it| !names.contains(it))));
        }
        Ok(names)
    }

    fn run<'r>(&self, job: &Job, program: &'r Program, data: &'r Dataset) -> Outcome<Run<'r>> {
        let (run, needed) = (
            self.queries(program).into_iter().fold(job.run(program, data), Run::query),
            self.needed(program)?,
        );
        with_parameters(run, program, self.parameters.iter().filter(|it| needed.contains(it.0)))
    }
}

/// The answers as a table, or as a file. If a parameter has no value yet, only the names of all.
pub(in crate::serve) fn run(job: &Job, request: &Request) -> Outcome {
    let question = Question::of(request)?;
    let (program, data) = question.quickest(job)?;
    let parameters = question.needed(&program)?;
    if parameters.iter().any(|name| !question.parameters.contains_key(name)) {
        return Ok(Reply::json(&json!({ "parameters": parameters })));
    }
    let run = question.run(job, &program, data)?;
    let answers = run.answers()?;
    let form = program.signature(question.queries(&program)[0])?.form;
    if let Some(format) = &question.format {
        return job.write(&answers, media::by_name(form, format)?);
    }
    let own = if question.language == Language::Served { &[] } else { program.warnings() };
    let warnings = [own, answers.warnings(), &run.why_no_answers(&answers)].concat();
    let warning = |it: &Warning| report(it.to_string(), it.location());
    let (columns, rows, is_flat) = table(job, &answers, form)?;
    let formats: &[&str] = match form {
        QueryForm::Graph => &["ttl", "nt", "rdf"],
        _ if is_flat => &["csv", "tsv", "json", "xml"],
        _ => &["xml", "json"],
    };
    Ok(Reply::json(&json!({
        "version": job.served.version, "parameters": parameters, "count": answers.len(), "columns": columns,
        "rows": rows, "formats": formats, "warnings": Vec::from_iter(warnings.iter().map(warning)),
    })))
}

/// The headings, the first rows, and whether the answers are flat. If not, each is one cell.
fn table(
    job: &Job,
    answers: &Answers,
    form: QueryForm,
) -> Outcome<(Vec<String>, Vec<Value>, bool)> {
    let whole = |rows| (vec!["answer".to_owned()], rows, false);
    if form == QueryForm::Ask {
        return Ok(whole(vec![json!([cell(&(!answers.is_empty()).to_string(), None)])]));
    }
    let table = match answers.table(&job.write_options()) {
        Err(error) if error.kind() == ErrorKind::Data => {
            return Ok(whole(
                answers.iter().take(ROWS).map(|it| json!([cell(&it.to_string(), None)])).collect(),
            ));
        }
        table => table?,
    };
    let row = |row: usize| {
        let cells = table.columns().map(|column| column.cell(row));
        cells.map(|it| it.map(|it| cell(it.text, it.language.or(it.datatype)))).collect()
    };
    let headings = table.columns().map(|it| it.heading().to_owned()).collect();
    Ok((headings, (0..table.len().min(ROWS)).map(row).collect(), true))
}

fn cell(text: &str, tag: Option<&str>) -> Value {
    let cut = text.char_indices().nth(CELL_CHARACTERS).map(|(end, _)| format!("{}…", &text[..end]));
    json!({ "text": cut.as_deref().unwrap_or(text), "tag": tag })
}

/// The derivation of one answer, from the data as it was loaded.
pub(in crate::serve) fn why(job: &Job, request: &Request) -> Outcome {
    let (question, served) = (Question::of(request)?, &job.served);
    let (version, position) =
        question.answer.ok_or_else(|| Refusal::bad("the request names no answer"))?;
    if version != served.version {
        return Err(Refusal::new(
            StatusCode::CONFLICT,
            "the files have changed since these answers",
        )
        .help("run the query again"));
    }
    let (program, data) = question.quickest(job)?;
    let answers = question.run(job, &program, data)?.answers()?;
    let program = question.program(job, &served.program)?;
    let derivation = question.run(job, &program, &served.data)?.why_answer(&answers, position)?;
    Ok(Reply::new(JSON, job.written(|out| derivation.write_json(out))?))
}

/// What is served, and why the files as they are now are not.
pub(in crate::serve) fn status(current: &Current) -> Reply {
    let (served, failure) = (current.served(), current.failure().map(|it| it.to_string()));
    Reply::json(
        &json!({ "version": served.version, "summary": served.summary(), "failure": failure }),
    )
}

pub(in crate::serve) fn refusal(error: &Error) -> Reply {
    Reply::json(&json!({ "error": report(error.to_string(), error.location()) }))
}

/// A message, with its line and column if those are in the editor.
fn report(text: String, location: Option<Location>) -> Value {
    let own = location.filter(|it| it.file.split_once('.').is_some_and(|it| it.0 == EDITOR));
    json!({ "text": text, "place": own.map(|it| [it.line, it.column]) })
}
