//! `sealwax-wrapping test`.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};
use std::{ffi::OsString, iter, num::NonZero, path::PathBuf, process::ExitCode, sync::Mutex, thread};

use sealwax_saml::c14n::Quoted;
use sealwax_wrapping::{Campaign, Original, Trial};
use serde_json::{Value, json};

use crate::adapter::Adapter;
use crate::finding::{self, Failure, Finding};
use crate::search::{Batch, Batches, Judge, Search, Verdict, lock};
use crate::selection::Selection;
use crate::{Fault, json};

const DEFAULT_COUNT: u64 = 10_000;
const MOST_JOBS: usize = 1024;

const PROTOCOL: &str = r#"COMMAND gets one JSON object on each line, and answers each with one line:
  {"version": 1, "settings": {…}}            {"kinds": ["response"]}
  {"id": 1, "kind": "response", "xml": "…"}  {"id": 1, "refused": "why"}, or {"id": 1, "claims": {"issuer": "…",
                                             "name_id": "…", "session_indexes": […], "attributes": {"name": […]}}}

Exit status: 0 if nothing was found, 1 for a finding, and 2 if the test could not be made."#;

/// Starts a verifier, gives it signature wrapping mutants, and checks that what it accepts is what was signed.
#[derive(clap::Parser)]
#[command(bin_name = "sealwax-wrapping test", after_help = PROTOCOL)]
pub(crate) struct Arguments {
    /// The adapter around your verifier, and its arguments
    #[arg(last = true, required_unless_present = "builtin")]
    command: Vec<OsString>,
    /// Test Sealwax itself, in this process
    #[arg(long, conflicts_with = "command")]
    builtin: bool,
    /// Stop after this many mutants [default: 10000, without --seconds and --exhaustive]
    #[arg(long)]
    count: Option<NonZero<u64>>,
    /// Stop after this time
    #[arg(long, value_parser = seconds)]
    seconds: Option<Duration>,
    /// Stop after this many different findings
    #[arg(long, value_name = "COUNT", default_value = "10")]
    max_findings: NonZero<usize>,
    /// Try every structural step at every position, and every pair for plain responses
    #[arg(long)]
    exhaustive: bool,
    /// Try only this mutant, from a finding
    #[arg(long, value_name = "RECIPE", conflicts_with_all = ["exhaustive", "skip", "kinds"])]
    replay: Option<String>,
    /// How many verifiers run at once; 0 is one for each core
    #[arg(long, default_value_t = 1, value_parser = clap::builder::RangedU64ValueParser::<usize>::new().range(..=MOST_JOBS as u64))]
    jobs: usize,
    /// How long one answer may take
    #[arg(long, value_name = "SECONDS", default_value = "5", value_parser = seconds)]
    timeout: Duration,
    /// Where findings are saved
    #[arg(long, value_name = "FOLDER", default_value = "wrapping-findings")]
    findings: PathBuf,
    /// Print one JSON object at the end
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    selection: Selection,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().filter(|seconds| (0.001..=1e8).contains(seconds));
    seconds.map(Duration::from_secs_f64).ok_or("expected a number of seconds above zero")
}

pub(crate) fn run(arguments: &Arguments) -> Result<ExitCode, Fault> {
    let outcome = arguments.search();
    if let (true, Err(fault)) = (arguments.json, &outcome) {
        writeln!(io::stdout(), "{:#}", json!({"error": fault.to_string()}))?;
    }
    let report = outcome?;
    let found = report["findings"].as_array().map_or(0, Vec::len);
    if arguments.json {
        writeln!(io::stdout(), "{report:#}")?;
    } else {
        let [mutants, seconds, accepted] = ["mutants", "seconds", "accepted"].map(|name| &report[name]);
        writeln!(io::stdout(), "mutants: {mutants} in {seconds} s; rightly accepted: {accepted}; findings: {found}")?;
    }
    Ok(u8::from(found > 0).into())
}

impl Arguments {
    fn search(&self) -> Result<Value, Fault> {
        let campaign = &self.selection.campaign()?;
        let replayed = self.replay.as_deref().map(|recipe| campaign.replay(recipe)).transpose()?;
        let settings = json::settings(campaign, |_, text| Ok(text.into()))?;
        let jobs = NonZero::new(self.jobs).map_or_else(thread::available_parallelism, Ok)?.get();
        let start_judge = |_| match self.builtin {
            true => Ok(Judge::Builtin(Trial::new(campaign)?.into())),
            false => Adapter::start(&self.command, &settings, self.timeout).map(Judge::Adapter),
        };
        let mut judges = (0..jobs).map(start_judge).collect::<Result<Vec<_>, Fault>>()?;
        let takes = if let Judge::Adapter(adapter) = &judges[0] { Some(&adapter.kinds[..]) } else { None };
        let mut originals = self.selection.originals(campaign, takes)?;
        if let Some(mutant) = &replayed {
            originals = vec![mutant.original()];
        }
        check_originals(campaign, &originals, &mut judges[0])?;

        let batches: Batches<'_> = match replayed {
            Some(mutant) => Box::new(iter::once(Box::new(iter::once(mutant)) as Batch<'_>)),
            None => self.batches(campaign, &originals),
        };
        let usual = if self.exhaustive || self.seconds.is_some() { u64::MAX } else { DEFAULT_COUNT };
        let most = self.count.map_or(usual, NonZero::get);
        let search = Search::new((campaign, &self.selection), batches, most, self.max_findings.get());
        let (findings, start) = (Mutex::new(Vec::new()), Instant::now());
        let report = |finding: &Finding<'_>| {
            let description =
                finding.save(&self.findings, self.selection.seed, &self.replay_line(campaign, finding))?;
            if !self.json {
                clear_progress();
                io::stdout().write_all(finding::describe(&description).as_bytes())?;
            }
            lock(&findings).push(description);
            Ok(())
        };
        thread::scope(|scope| {
            let work = |judge| search.work(judge, &report).inspect_err(|_| search.is_stopped.store(true, Relaxed));
            let workers = Vec::from_iter(judges.iter_mut().map(|judge| scope.spawn(move || work(judge))));
            self.watch(&search, || workers.iter().all(|worker| worker.is_finished()));
            workers.into_iter().try_for_each(|worker| worker.join().unwrap_or_else(|_| Err("a thread panicked".into())))
        })?;

        let past_schema = judges.iter().map(|judge| match judge {
            Judge::Builtin(trial) => Some(trial.tallies().map(|(_, tally)| tally.past_schema).sum::<u64>()),
            Judge::Adapter(_) => None,
        });
        Ok(json!({
            "version": 1,
            "seed": self.selection.seed,
            "now": campaign.now().to_string(),
            "originals": Vec::from_iter(originals.iter().map(|original| original.name())),
            "mutants": search.judged.load(Relaxed),
            "past_schema": past_schema.sum::<Option<u64>>(),
            "accepted": search.accepted.load(Relaxed),
            "seconds": start.elapsed().as_millis() as f64 / 1000.0,
            "findings": *lock(&findings),
        }))
    }

    fn batches<'c>(&self, campaign: &'c Campaign, originals: &'c [&'c Original]) -> Batches<'c> {
        const SIZE: u64 = 16;
        if self.exhaustive {
            let batches = originals.iter().flat_map(|original| campaign.exhaustive(original));
            return Box::new(batches.map(|batch| Box::new(batch) as Batch<'c>));
        }
        let seed = self.selection.seed;
        let numbers = (0..u64::MAX / SIZE).map(|batch| batch * SIZE..(batch + 1) * SIZE);
        Box::new(
            numbers.map(move |it| Box::new(it.filter_map(move |it| campaign.random(originals, seed, it))) as Batch<'c>),
        )
    }

    /// Shows progress, and stops the search when its time is up.
    fn watch(&self, search: &Search<'_>, is_done: impl Fn() -> bool) {
        let (start, is_terminal) = (Instant::now(), io::stderr().is_terminal());
        let interval = Duration::from_millis(if is_terminal { 250 } else { 30_000 });
        let mut next = interval;
        while !is_done() {
            thread::sleep(Duration::from_millis(10));
            let elapsed = start.elapsed();
            search.is_stopped.fetch_or(self.seconds.is_some_and(|most| elapsed >= most), Relaxed);
            if elapsed >= next {
                next += interval;
                let (judged, accepted) = (search.judged.load(Relaxed), search.accepted.load(Relaxed));
                let (rate, end) = (judged as f64 / elapsed.as_secs_f64(), if is_terminal { "" } else { "\n" });
                clear_progress();
                drop(write!(io::stderr(), "{judged} mutants, {rate:.0} a second, {accepted} accepted{end}"));
            }
        }
        clear_progress();
    }

    /// For a POSIX shell.
    fn replay_line(&self, campaign: &Campaign, finding: &Finding<'_>) -> String {
        let quoted = |word: &OsString| match word.to_string_lossy() {
            word if !word.is_empty() && word.chars().all(|c| c.is_alphanumeric() || "+,-./:=@_".contains(c)) => {
                word.into()
            }
            word => format!("'{}'", word.replace('\'', r"'\''")),
        };
        let target = if self.builtin {
            "--builtin".into()
        } else {
            format!("-- {}", Vec::from_iter(self.command.iter().map(quoted)).join(" "))
        };
        let (now, timeout, recipe) = (campaign.now(), self.timeout.as_secs_f64(), finding.mutant.recipe());
        format!("sealwax-wrapping test --replay {recipe} --now {now} --timeout {timeout} {target}")
    }
}

fn clear_progress() {
    if io::stderr().is_terminal() {
        drop(io::stderr().write_all(b"\r\x1b[K"));
    }
}

/// A verifier that refuses everything would pass any campaign.
fn check_originals(campaign: &Campaign, originals: &[&Original], judge: &mut Judge<'_>) -> Result<(), Fault> {
    for original in originals {
        let (name, signed) = (original.name(), json::from_claims(original.claims()));
        let fault = match judge.judge(&campaign.replay(name)?)? {
            Verdict::Accepted => continue,
            Verdict::Refused(reason) => format!("is refused: {}", Quoted::new(&reason)),
            Verdict::Failed(Failure::Forgery(claims)) => {
                format!("yields {}, and not {signed}", json::from_claims(&claims))
            }
            Verdict::Failed(failure) => format!("causes a {}", failure.name()),
        };
        return Err(format!("the original {name} {fault}; mend the adapter, or leave it out with --skip {name}").into());
    }
    Ok(())
}
