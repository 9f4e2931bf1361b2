//! Giving mutants to verifiers, one on each thread.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, PoisonError};

use sealwax_wrapping::{Campaign, Mutant, Trial};

use crate::Fault;
use crate::adapter::{Adapter, Answer};
use crate::finding::{Failure, Finding};
use crate::selection::Selection;

pub(crate) enum Judge<'a> {
    Adapter(Adapter<'a>),
    Builtin(Box<Trial>),
}

pub(crate) enum Verdict {
    Accepted,
    Refused(String),
    Failed(Failure),
}

impl Judge<'_> {
    pub(crate) fn judge(&mut self, mutant: &Mutant<'_>) -> Result<Verdict, Fault> {
        Ok(match self {
            Self::Adapter(adapter) => match adapter.ask(mutant)? {
                Answer::Accepted(claims) if mutant.check(&claims).is_ok() => Verdict::Accepted,
                Answer::Accepted(claims) => Verdict::Failed(Failure::Forgery(claims)),
                Answer::Refused(reason) => Verdict::Refused(reason),
                Answer::Crashed => Verdict::Failed(Failure::Crash),
                Answer::Hung => Verdict::Failed(Failure::Hang),
            },
            Self::Builtin(trial) => {
                match std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| trial.run(mutant))) {
                    Ok(Ok(None)) => Verdict::Accepted,
                    Ok(Ok(Some(refusal))) => Verdict::Refused(refusal.message().into()),
                    Ok(Err(_)) => {
                        Verdict::Failed(Failure::Forgery(trial.claims(mutant.original().kind(), mutant.xml())?))
                    }
                    Err(_) => Verdict::Failed(Failure::Crash),
                }
            }
        })
    }
}

pub(crate) type Batch<'c> = Box<dyn Iterator<Item = Mutant<'c>> + Send + 'c>;
pub(crate) type Batches<'c> = Box<dyn Iterator<Item = Batch<'c>> + Send + 'c>;

pub(crate) struct Search<'c> {
    campaign: &'c Campaign,
    selection: &'c Selection,
    batches: Mutex<Batches<'c>>,
    most_mutants: u64,
    most_findings: usize,
    pub(crate) is_stopped: AtomicBool,
    pub(crate) judged: AtomicU64,
    pub(crate) accepted: AtomicU64,
    findings: Mutex<Vec<Finding<'c>>>,
}

impl<'c> Search<'c> {
    pub(crate) fn new(
        (campaign, selection): (&'c Campaign, &'c Selection),
        batches: Batches<'c>,
        most_mutants: u64,
        most_findings: usize,
    ) -> Self {
        let (batches, (is_stopped, judged, accepted, findings)) = (batches.into(), Default::default());
        Self { campaign, selection, batches, most_mutants, most_findings, is_stopped, judged, accepted, findings }
    }

    /// `report` gets each new finding, once it is shrunk.
    pub(crate) fn work(
        &self,
        judge: &mut Judge<'_>,
        report: &impl Fn(&Finding<'c>) -> Result<(), Fault>,
    ) -> Result<(), Fault> {
        let batches = std::iter::from_fn(|| lock(&self.batches).next());
        for mutant in batches.flatten().take_while(|_| !self.is_stopped.load(Relaxed)) {
            if !self.selection.admits(&mutant) {
                continue;
            }
            let next = |judged| (judged < self.most_mutants).then_some(judged + 1);
            let Ok(before) = self.judged.fetch_update(Relaxed, Relaxed, next) else { break };
            match judge.judge(&mutant)? {
                Verdict::Accepted => drop(self.accepted.fetch_add(1, Relaxed)),
                Verdict::Refused(_) => {}
                Verdict::Failed(failure) if self.is_known(&lock(&self.findings), &mutant, &failure) => {}
                Verdict::Failed(failure) => {
                    let finding = self.shrink(judge, Finding { mutant, failure, after: before + 1 })?;
                    let mut findings = lock(&self.findings);
                    if !self.is_known(&findings, &finding.mutant, &finding.failure) {
                        report(&finding)?;
                        findings.push(finding);
                        self.is_stopped.fetch_or(findings.len() == self.most_findings, Relaxed);
                    }
                }
            }
        }
        Ok(())
    }

    fn is_known(&self, findings: &[Finding<'_>], mutant: &Mutant<'_>, failure: &Failure) -> bool {
        findings.len() == self.most_findings || findings.iter().any(|known| known.explains(mutant, failure))
    }

    fn shrink(&self, judge: &mut Judge<'_>, mut finding: Finding<'c>) -> Result<Finding<'c>, Fault> {
        // Each try that fails in another way may cost a timeout and a restart.
        let (mut fault, mut patience) = (None, 8);
        let mutant = self.campaign.shrink(&finding.mutant, |smaller| {
            match (patience > 0 && fault.is_none()).then(|| judge.judge(smaller)) {
                Some(Ok(Verdict::Failed(failure))) if failure.name() == finding.failure.name() => {
                    finding.failure = failure;
                    return true;
                }
                Some(Ok(Verdict::Failed(Failure::Crash | Failure::Hang))) => patience -= 1,
                Some(Err(found)) => fault = Some(found),
                _ => {}
            }
            false
        });
        fault.map_or(Ok(Finding { mutant, ..finding }), Err)
    }
}

pub(crate) fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
