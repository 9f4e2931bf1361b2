//! What a verifier did wrong.

use std::path::Path;

use sealwax_saml::c14n::Printable;
use sealwax_saml::dsig::DigestAlgorithm;
use sealwax_wrapping::{Claims, Mutant};
use serde_json::{Value, json};

use crate::{Fault, json};

#[derive(Clone)]
pub(crate) enum Failure {
    Forgery(Claims),
    Crash,
    Hang,
}

pub(crate) struct Finding<'c> {
    pub(crate) mutant: Mutant<'c>,
    pub(crate) failure: Failure,
    /// How many mutants had been judged.
    pub(crate) after: u64,
}

impl Failure {
    pub(crate) fn name(&self) -> &'static str {
        match self {
            Self::Forgery(_) => "forgery",
            Self::Crash => "crash",
            Self::Hang => "hang",
        }
    }
}

impl Finding<'_> {
    /// Whether its steps are all in `mutant`, which then probably shows nothing new.
    pub(crate) fn explains(&self, mutant: &Mutant<'_>, failure: &Failure) -> bool {
        self.failure.name() == failure.name() && self.mutant.steps().iter().all(|step| mutant.steps().contains(step))
    }

    /// Writes the document and its description, and returns that.
    pub(crate) fn save(&self, folder: &Path, seed: u64, replay: &str) -> Result<Value, Fault> {
        let Self { mutant, failure, after } = self;
        let hash = DigestAlgorithm::Sha256.digest(mutant.xml().as_bytes());
        let name = hash.iter().take(6).fold(format!("{}-", failure.name()), |name, byte| format!("{name}{byte:02x}"));
        let file = folder.join(json::save(folder, &format!("{name}.xml"), mutant.xml())?);
        let description = json!({
            "failure": failure.name(),
            "original": mutant.original().name(),
            "steps": mutant.steps(),
            "recipe": mutant.recipe(),
            "seed": seed,
            "after": after,
            "signed": json::from_claims(mutant.original().claims()),
            "returned": if let Failure::Forgery(claims) = failure { json::from_claims(claims) } else { Value::Null },
            "must_be_refused": mutant.must_be_refused(),
            "file": file.to_string_lossy(),
            "replay": replay,
        });
        json::save(folder, &format!("{name}.json"), &format!("{description:#}\n"))?;
        Ok(description)
    }
}

/// For a person. The claims are JSON on one line, and of them only those that differ.
pub(crate) fn describe(description: &Value) -> String {
    let text = |name: &str| description[name].as_str().unwrap_or_default();
    let steps = description["steps"].as_array().into_iter().flatten().filter_map(Value::as_str);
    let mut lines =
        vec![format!("{}: {} after {}", text("failure"), text("original"), Vec::from_iter(steps).join(", "))];
    for (name, returned) in description["returned"].as_object().into_iter().flatten() {
        let signed = &description["signed"][name];
        lines.extend((signed != returned).then(|| format!("  {name}: signed {signed}, returned {returned}")));
    }
    lines.extend((description["must_be_refused"] == true).then(|| "  its AES-GCM tag is wrong".into()));
    lines.extend([format!("  saved:  {}", text("file")), format!("  replay: {}", text("replay"))]);
    lines.iter().map(|line| format!("{}\n", Printable::new(line))).collect()
}
