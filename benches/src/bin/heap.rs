//! Prints the most heap that one run of a task holds, beyond its input.
//!
//! It takes a worker's arguments, and is a program of its own because counting slows allocation.

use peak_alloc::PeakAlloc;
use sealwax_benches::protocol::{Job, Outcome};
use sealwax_benches::tasks;

#[global_allocator]
static HEAP: PeakAlloc = PeakAlloc;

fn main() -> Outcome {
    let job = Job::from_arguments(std::env::args().skip(1))?;
    let mut round = tasks::prepare(&job)?;
    HEAP.reset_peak_usage();
    let before = HEAP.current_usage();
    round(1)?;
    println!("{}", HEAP.peak_usage() - before);
    Ok(())
}
