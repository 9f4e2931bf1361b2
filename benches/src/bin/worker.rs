//! Sealwax as a benchmark worker.

use sealwax_benches::protocol::{Job, Outcome, serve};
use sealwax_benches::tasks;

fn main() -> Outcome {
    serve(tasks::prepare(&Job::from_arguments(std::env::args().skip(1))?)?)
}
