//! The Rust peers as benchmark workers. `bergshamra` or `xml-sec` comes before a worker's arguments.

mod bergshamra;
#[path = "../../../src/protocol.rs"]
mod protocol;
mod xml_sec;

use base64::prelude::{BASE64_STANDARD, Engine};
use protocol::{Job, Outcome, serve, time};

fn main() -> Outcome {
    let mut words = std::env::args().skip(1);
    match (words.next().as_deref(), Job::from_arguments(words)?) {
        (Some("bergshamra"), job) => bergshamra::run(&job),
        (Some("xml-sec"), job) => xml_sec::run(&job),
        (other, _) => Err(format!("there is no peer {other:?}").into()),
    }
}

/// Serves `work` on the job's document, which it gets as text.
fn repeat<T>(job: &Job, work: impl Fn(&str) -> Outcome<T>) -> Outcome {
    serve(|count| time(count, || work(str::from_utf8(&job.document)?)))
}

fn require(valid: bool) -> Outcome {
    if valid { Ok(()) } else { Err("the document was refused".into()) }
}

fn from_form(body: &str) -> Outcome<String> {
    let field = form_urlencoded::parse(body.as_bytes()).find(|(name, _)| name == "SAMLResponse");
    Ok(String::from_utf8(BASE64_STANDARD.decode(&*field.ok_or("the form has no SAMLResponse")?.1)?)?)
}
