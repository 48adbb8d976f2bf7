//! One run of a program over a dataset.

use std::sync::Arc;

use pyo3::prelude::*;
use pyo3::types::PyDict;
use rddc::{Engine, Value};

use crate::constraints::Raised;
use crate::dataset::Dataset;
use crate::errors::{exception, warn};
use crate::live::{Changes, Live};
use crate::options::Limits;
use crate::program::Program;
use crate::results::{Answers, Derivation, Model};
use crate::values::{Literal, value};
use crate::work::interruptible;

#[pyclass(frozen, module = "rddc._native")]
pub(crate) struct Run {
    choices: Arc<Choices>,
    raised: Raised,
}

struct Choices {
    program: rddc::Program,
    data: Arc<rddc::Dataset>,
    queries: Vec<String>,
    parameters: Vec<(String, Value)>,
    limits: Limits,
}

impl Run {
    fn carry_out<T: Send + 'static>(
        &self,
        py: Python<'_>,
        work: impl FnOnce(rddc::Run<'_>) -> rddc::Result<T> + Send + 'static,
    ) -> PyResult<T> {
        let choices = self.choices.clone();
        let done = interruptible(py, move |cancel| {
            let Choices { program, data, queries, parameters, limits } = &*choices;
            let run = program.run(data).limits(limits.bounds.clone()).cancel_on(cancel);
            let run = limits.threads.into_iter().fold(run, rddc::Run::threads);
            let run = queries.iter().fold(run, |run, query| run.query(query));
            work(parameters.iter().fold(run, |run, (name, value)| run.param(name, value)))
        });
        done.map_err(|error| self.raised.chain(py, error))
    }
}

/// A copy of `data` that also has the files which the program names.
fn with_data_of(
    py: Python<'_>,
    program: &rddc::Program,
    data: Arc<rddc::Dataset>,
) -> PyResult<Arc<rddc::Dataset>> {
    if program.data_files().next().is_none() {
        return Ok(data);
    }
    let (program, known) = (program.clone(), data.warnings().len());
    let copy = interruptible(py, move |cancel| {
        let mut copy = rddc::Dataset::clone(&data);
        copy.cancel_on(cancel);
        copy.load_data_of(&program).map(|()| copy)
    })?;
    warn(py, &copy.warnings()[known..])?;
    Ok(Arc::new(copy))
}

#[pymethods]
impl Run {
    #[new]
    fn new(
        py: Python<'_>,
        program: &Program,
        data: &Dataset,
        queries: Vec<String>,
        parameters: Vec<(String, Literal)>,
        limits: &Bound<'_, PyDict>,
    ) -> PyResult<Self> {
        let (limits, raised, program) =
            (Limits::of(limits)?, program.raised.clone(), program.program.clone());
        let data = with_data_of(py, &program, data.now(py))?;
        let parameters =
            parameters.into_iter().map(|(name, literal)| (name, value(literal))).collect();
        Ok(Self {
            choices: Arc::new(Choices { program, data, queries, parameters, limits }),
            raised,
        })
    }

    fn answers(&self, py: Python<'_>, engine: &str) -> PyResult<Answers> {
        let engine: Engine = engine.parse().map_err(exception)?;
        let answers = self.carry_out(py, move |run| run.engine(engine).answers())?;
        warn(py, answers.warnings())?;
        Ok(Answers(Arc::new(answers)))
    }

    fn why_empty(&self, py: Python<'_>, answers: &Answers) -> PyResult<Vec<String>> {
        let answers = answers.0.clone();
        self.carry_out(py, move |run| {
            Ok(run.why_no_answers(&answers).iter().map(|it| it.to_string()).collect())
        })
    }

    fn model(
        &self,
        py: Python<'_>,
        engine: &str,
        elements: bool,
        derived: bool,
        noise: bool,
    ) -> PyResult<Model> {
        let engine: Engine = engine.parse().map_err(exception)?;
        let model = self.carry_out(py, move |run| {
            let run = run.engine(engine).only_derived(derived).with_noise(noise);
            if elements { run.model() } else { run.graph() }
        })?;
        warn(py, model.warnings())?;
        Ok(Model(Arc::new(model)))
    }

    fn why(&self, py: Python<'_>, fact: String) -> PyResult<Derivation> {
        self.carry_out(py, move |run| run.why(&fact)).map(Derivation)
    }

    fn live(
        &self,
        py: Python<'_>,
        graph: bool,
        derived: bool,
        noise: bool,
    ) -> PyResult<(Live, Changes)> {
        let (live, first) = self.carry_out(py, move |run| {
            if graph {
                run.only_derived(derived).with_noise(noise).live_graph()
            } else {
                run.live()
            }
        })?;
        Ok((Live::new(live, self.raised.clone()), Changes::new(py, first)?))
    }
}
