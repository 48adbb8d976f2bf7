//! The results of a suite, for people and for CI.

use std::time::Duration;

use rddc::files::{xml_attribute, xml_text};

pub(crate) enum Outcome {
    Passed,
    /// With the diff, if there was a snapshot before.
    Written(String),
    /// With the reason.
    Skipped(String),
    Failed {
        cause: String,
        details: String,
    },
}

/// How one file fared.
pub(crate) struct Report {
    pub(crate) name: String,
    pub(crate) outcome: Outcome,
    pub(crate) time: Duration,
}

const RED: u8 = 31;
const GREEN: u8 = 32;
const YELLOW: u8 = 33;

impl Report {
    pub(crate) fn text(&self, colour: bool) -> String {
        let paint = |text: &str, code: Option<u8>| match code.filter(|_| colour) {
            Some(code) => format!("\x1B[{code}m{text}\x1B[0m"),
            None => text.to_owned(),
        };
        let (word, code, details) = match &self.outcome {
            Outcome::Passed => ("ok     ", GREEN, ""),
            Outcome::Written(diff) => ("written", YELLOW, &**diff),
            Outcome::Skipped(reason) => ("skipped", YELLOW, &**reason),
            Outcome::Failed { details, .. } => ("FAILED ", RED, &**details),
        };
        let mut text = format!("{} {}\n", paint(word, Some(code)), self.name);
        for line in details.lines() {
            let code = [('-', RED), ('+', GREEN)].into_iter().find(|it| line.starts_with(it.0));
            text += format!("    {}", paint(line, code.map(|it| it.1))).trim_end();
            text.push('\n');
        }
        text
    }

    fn push_case(&self, xml: &mut String) {
        xml.push_str("    <testcase classname=\"rddc\"");
        xml.push_str(&xml_attribute("name", &self.name));
        xml.push_str(&xml_attribute("file", &self.name));
        xml.push_str(&xml_attribute("time", &seconds(self.time)));
        let (tag, message, details) = match &self.outcome {
            Outcome::Passed | Outcome::Written(_) => return xml.push_str("/>\n"),
            Outcome::Skipped(reason) => ("skipped", reason, ""),
            Outcome::Failed { cause, details } => ("failure", cause, &**details),
        };
        xml.extend([">\n      <", tag]);
        xml.push_str(&xml_attribute("message", message));
        xml.push('>');
        xml.push_str(&xml_text(details));
        xml.extend(["</", tag, ">\n    </testcase>\n"]);
    }
}

fn seconds(time: Duration) -> String {
    format!("{:.3}", time.as_secs_f64())
}

/// JUnit XML, with a test case for each file.
pub(crate) fn junit(reports: &[Report]) -> String {
    let outcomes = || reports.iter().map(|report| &report.outcome);
    let totals = format!(
        r#"name="rddc" tests="{}" failures="{}" errors="0" skipped="{}" time="{}""#,
        reports.len(),
        outcomes().filter(|it| matches!(it, Outcome::Failed { .. })).count(),
        outcomes().filter(|it| matches!(it, Outcome::Skipped(_))).count(),
        seconds(reports.iter().map(|report| report.time).sum()),
    );
    let mut xml = "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n".to_owned();
    xml += &format!("<testsuites {totals}>\n  <testsuite {totals}>\n");
    reports.iter().for_each(|report| report.push_case(&mut xml));
    xml + "  </testsuite>\n</testsuites>\n"
}
