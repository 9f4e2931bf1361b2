//! Writing a campaign to a folder.

use std::{fs, path::PathBuf};

use serde_json::json;

use crate::Fault;
use crate::json::{self, save};
use crate::selection::Selection;

/// Writes validly signed SAML messages, signature wrapping mutants of them, and manifest.json.
///
/// Configure your verifier from the manifest's settings. It should accept each original. It may
/// refuse any mutant; if it accepts one, it must return exactly the claims of that mutant's original.
#[derive(clap::Parser)]
#[command(version, after_help = "To have your verifier started and judged: sealwax-wrapping test --help")]
pub(crate) struct Arguments {
    /// A new or empty folder
    folder: PathBuf,
    /// How many mutants to write
    #[arg(long, default_value_t = 1000)]
    count: usize,
    #[command(flatten)]
    selection: Selection,
}

pub(crate) fn write(Arguments { folder, count, selection }: &Arguments) -> Result<(), Fault> {
    let campaign = selection.campaign()?;
    let wanted = selection.originals(&campaign, None)?;
    if fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(format!("{} is not empty; name a new folder", folder.display()).into());
    }

    let mut originals = serde_json::Map::new();
    for original in &wanted {
        let file = save(folder, &format!("originals/{}.xml", original.name()), original.xml())?;
        let entry =
            json!({"file": file, "kind": original.kind().as_str(), "claims": json::from_claims(original.claims())});
        originals.insert(original.name().into(), entry);
    }
    let mut mutants = Vec::new();
    let all = campaign.mutants(selection.seed).filter(|it| originals.contains_key(it.original().name()));
    for mutant in all.filter(|mutant| selection.admits(mutant)).take(*count) {
        mutants.push(json!({
            "file": save(folder, &format!("mutants/{:06}.xml", mutants.len() + 1), mutant.xml())?,
            "original": mutant.original().name(),
            "steps": mutant.steps(),
            "recipe": mutant.recipe(),
            "must_be_refused": mutant.must_be_refused(),
        }));
    }
    let manifest = json!({
        "version": 1,
        "seed": selection.seed,
        "settings": json::settings(&campaign, |name, text| save(folder, name, text))?,
        "originals": originals,
        "mutants": mutants,
    });
    save(folder, "manifest.json", &format!("{manifest:#}\n")).map(drop)
}
