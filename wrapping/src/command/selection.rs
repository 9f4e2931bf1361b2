//! The options that say which mutants to make.

use sealwax_wrapping::{Campaign, Mutant, Original, Timestamp};

use crate::Fault;

#[derive(clap::Args)]
pub(crate) struct Selection {
    /// The same seed and time give the same mutants
    #[arg(long, default_value_t = 1)]
    pub(crate) seed: u64,
    /// Only messages of this kind, such as "response"; repeat it for several [default: all]
    #[arg(long = "kind", value_name = "KIND")]
    kinds: Vec<String>,
    /// Leave out the step of this name, and the originals whose names begin so, such as "encrypted"; repeatable
    #[arg(long, value_name = "NAME")]
    skip: Vec<String>,
    /// When the messages are issued; they expire a day later [default: the current time]
    #[arg(long, value_name = "TIME")]
    now: Option<Timestamp>,
}

impl Selection {
    pub(crate) fn campaign(&self) -> Result<Campaign, Fault> {
        let now = self.now.unwrap_or_else(|| Timestamp::from_unix_seconds(Timestamp::now().unix_seconds()));
        let campaign = Campaign::new(now)?;
        check_kinds(&campaign, &self.kinds)?;
        let names_something = |name: &str| {
            Campaign::step_names().any(|step| step == name) || campaign.originals().iter().any(|it| is_named(it, name))
        };
        if let Some(name) = self.skip.iter().find(|name| !names_something(name)) {
            return Err(format!("--skip {name:?} names no step and no original").into());
        }
        if Campaign::step_names().all(|step| self.skips(step)) {
            return Err("--skip leaves no step".into());
        }
        Ok(campaign)
    }

    /// Of those that a verifier `takes`.
    pub(crate) fn originals<'c>(
        &self,
        campaign: &'c Campaign,
        takes: Option<&[String]>,
    ) -> Result<Vec<&'c Original>, Fault> {
        takes.map_or(Ok(()), |kinds| check_kinds(campaign, kinds))?;
        let is_wanted = |original: &&Original| {
            let is_among = |kinds: &[String]| kinds.iter().any(|kind| kind == original.kind().as_str());
            (self.kinds.is_empty() || is_among(&self.kinds))
                && takes.is_none_or(is_among)
                && !self.skip.iter().any(|name| is_named(original, name))
        };
        let originals = Vec::from_iter(campaign.originals().iter().filter(is_wanted));
        if originals.is_empty() { Err("no original is left to make mutants of".into()) } else { Ok(originals) }
    }

    pub(crate) fn admits(&self, mutant: &Mutant<'_>) -> bool {
        !mutant.steps().iter().any(|step| self.skips(step))
    }

    fn skips(&self, step: &str) -> bool {
        self.skip.iter().any(|name| name == step)
    }
}

/// By whole words, so that the step `encrypt` names no original.
fn is_named(original: &Original, name: &str) -> bool {
    original.name().strip_prefix(name).is_some_and(|rest| rest.is_empty() || rest.starts_with('-'))
}

fn check_kinds(campaign: &Campaign, kinds: &[String]) -> Result<(), Fault> {
    let mut known = Vec::from_iter(campaign.originals().iter().map(|original| original.kind().as_str()));
    known.dedup();
    match kinds.iter().find(|kind| !known.contains(&kind.as_str())) {
        Some(unknown) => Err(format!("expected one of the kinds {}, found {unknown:?}", known.join(", ")).into()),
        None => Ok(()),
    }
}
