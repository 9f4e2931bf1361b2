//! Writes a campaign to a folder, for verifiers in any language.

use std::path::{Path, PathBuf};
use std::{error::Error, fs, process::ExitCode};

use clap::Parser;
use sealwax_saml::c14n::Printable;
use sealwax_wrapping::{Campaign, Original, Timestamp, settings};
use serde_json::{Value, json};

/// Writes validly signed SAML messages, signature wrapping mutants of them, and manifest.json.
///
/// Configure your verifier from the manifest's settings. It should accept each original. It may
/// refuse any mutant; if it accepts one, it must return exactly the claims of that mutant's original.
#[derive(Parser)]
#[command(version)]
struct Arguments {
    /// A new or empty folder
    folder: PathBuf,
    /// How many mutants to write
    #[arg(long, default_value_t = 1000)]
    count: usize,
    /// The same seed and time give the same files
    #[arg(long, default_value_t = 1)]
    seed: u64,
    /// Only messages of this kind, such as "response"; repeat it for several [default: all]
    #[arg(long = "kind", value_name = "KIND")]
    kinds: Vec<String>,
    /// When the messages are issued; they expire a day later [default: the current time]
    #[arg(long, value_name = "TIME")]
    now: Option<Timestamp>,
}

fn main() -> ExitCode {
    match write(&Arguments::parse()) {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) => {
            eprintln!("error: {}", Printable::new(&error.to_string()));
            ExitCode::from(2)
        }
    }
}

fn write(Arguments { folder, count, seed, kinds, now }: &Arguments) -> Result<(), Box<dyn Error>> {
    let campaign = Campaign::new(now.unwrap_or_else(|| Timestamp::from_unix_seconds(Timestamp::now().unix_seconds())))?;
    let mut known: Vec<_> = campaign.originals().iter().map(|original| original.kind().as_str()).collect();
    known.dedup();
    if let Some(unknown) = kinds.iter().find(|kind| !known.contains(&kind.as_str())) {
        return Err(format!("expected one of the kinds {}, found {unknown:?}", known.join(", ")).into());
    }
    let is_wanted = |original: &Original| kinds.is_empty() || kinds.iter().any(|kind| kind == original.kind().as_str());
    if fs::read_dir(folder).is_ok_and(|mut entries| entries.next().is_some()) {
        return Err(format!("{} is not empty; name a new folder", folder.display()).into());
    }

    let mut originals = serde_json::Map::new();
    for original in campaign.originals().iter().filter(|original| is_wanted(original)) {
        let file = save(folder, &format!("originals/{}.xml", original.name()), original.xml())?;
        let entry = json!({"file": file, "kind": original.kind().as_str(), "claims": claims(original)});
        originals.insert(original.name().into(), entry);
    }
    let mut mutants = Vec::new();
    for mutant in campaign.mutants(*seed).filter(|mutant| is_wanted(mutant.original())).take(*count) {
        let file = save(folder, &format!("mutants/{:06}.xml", mutants.len() + 1), mutant.xml())?;
        mutants.push(json!({"file": file, "original": mutant.original().name(), "steps": mutant.steps()}));
    }
    let manifest = json!({
        "version": 1,
        "seed": seed,
        "settings": {
            "now": campaign.now().to_string(),
            "idp_entity_id": settings::IDP_ENTITY_ID,
            "idp_certificate": save(folder, "idp.crt", settings::IDP_CERTIFICATE)?,
            "sender_certificate": save(folder, "sender.crt", settings::SENDER_CERTIFICATE)?,
            "sp_entity_id": settings::SP_ENTITY_ID,
            "sp_key": save(folder, "sp.key", settings::SP_KEY)?,
            "sp_certificate": save(folder, "sp.crt", settings::SP_CERTIFICATE)?,
            "acs_url": settings::ACS_URL,
            "logout_url": settings::LOGOUT_URL,
            "token_url": settings::TOKEN_URL,
            "request_id": settings::REQUEST_ID,
            "resolve_id": settings::RESOLVE_ID,
        },
        "originals": originals,
        "mutants": mutants,
    });
    save(folder, "manifest.json", &format!("{manifest:#}\n"))?;
    Ok(())
}

fn claims(original: &Original) -> Value {
    let claims = original.claims();
    json!({
        "issuer": claims.issuer(),
        "name_id": claims.name_id(),
        "session_indexes": claims.session_indexes(),
        "attributes": claims.attributes(),
        "payload": claims.payload(),
    })
}

/// Returns `name`, for the manifest.
fn save(folder: &Path, name: &str, content: &str) -> Result<String, String> {
    let path = folder.join(name);
    let written = fs::create_dir_all(path.parent().unwrap_or(folder)).and_then(|()| fs::write(&path, content));
    written.map(|()| name.into()).map_err(|error| format!("cannot write {}: {error}", path.display()))
}
