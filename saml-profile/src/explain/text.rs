//! An explanation as plain text. Each mark starts its line, where no value can imitate it.

use alloc::{format, string::String};
use core::fmt::{self, Display, Formatter};

use sealwax_c14n::{Printable, Quoted};
use sealwax_dsig::Certificate;

use super::claims::{Claim, Part, relative};
use super::outline::Node;
use super::signatures::SignatureReport;
use super::{Explanation, Outcome};

/// Deeper elements are drawn at this depth.
const MOST_INDENTS: usize = 24;

/// Writes a line in which nothing can steer the terminal.
macro_rules! line {
    ($f:expr, $($text:tt)+) => {
        writeln!($f, "{}", Printable::new(format!($($text)+).trim_end()))
    };
}

impl Display for Explanation {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        line!(f, "Input: {}, in {}", if self.kind.is_empty() { "no element" } else { &self.kind }, self.form)?;
        if let Some(relay_state) = &self.relay_state {
            line!(f, "RelayState: {}", Quoted::new(relay_state))?;
        }
        line!(f, "Now: {}", self.now)?;

        writeln!(f, "\nElements, and the number of the signature that covers each")?;
        self.tree.iter().try_for_each(|node| write_node(f, node))?;
        self.signatures.iter().try_for_each(|signature| self.write_signature(f, signature))?;
        if !self.trusted.is_empty() {
            writeln!(f, "\nTrusted certificates")?;
        }
        self.trusted.iter().try_for_each(|certificate| self.write_certificate(f, "Subject", certificate))?;
        if !self.claims.is_empty() {
            writeln!(f, "\nClaims")?;
        }
        for claim in &self.claims {
            let name = match claim.part {
                Part::Attribute => format!("{}", Quoted::new(&claim.name)),
                _ => claim.name.clone(),
            };
            let when = claim.relative_time(self.now).map(|when| format!(" ({when})")).unwrap_or_default();
            line!(f, "  {:<11} {:<9} {name} = {}{when}", mark(claim), claim.part.as_str(), Quoted::new(&claim.value))?;
        }
        if !self.settings.is_empty() {
            writeln!(f, "\nSettings that the service provider must have, character for character")?;
        }
        for setting in &self.settings {
            line!(f, "  {:<11} {:<13} {}", mark(setting), setting.name, Quoted::new(&setting.value))?;
        }

        writeln!(f, "\nChecks")?;
        for check in &self.checks {
            let outcome = if check.outcome == Outcome::Failed { "FAILED" } else { check.outcome.as_str() };
            line!(f, "  {outcome:<11} {}: {}", check.name, check.detail)?;
        }
        writeln!(f)?;
        match &self.verdict {
            Ok(meaning) => line!(f, "Accepted. {meaning}"),
            Err(error) => line!(f, "Refused ({}): {error}", error.code()),
        }
    }
}

impl Explanation {
    fn write_signature(&self, f: &mut Formatter<'_>, signature: &SignatureReport) -> fmt::Result {
        let or_none = |value: &Option<String>| value.clone().unwrap_or_else(|| "none".into());
        writeln!(f)?;
        let parent = if signature.parent.is_empty() { "the document" } else { &signature.parent };
        line!(f, "Signature {}, in {parent}: {}", signature.number, signature.diagnosis.as_str())?;
        line!(f, "  Algorithm   {}", or_none(&signature.algorithm))?;
        line!(f, "  C14n        {}", or_none(&signature.canonicalization))?;
        for reference in &signature.references {
            let uri = reference.declared.uri.as_deref().map(|uri| format!("{}", Quoted::new(uri)));
            line!(f, "  Reference   {}", or_none(&uri))?;
            reference.declared.transforms.iter().try_for_each(|transform| line!(f, "    Transform {transform}"))?;
            line!(f, "    Digest    {}", or_none(&reference.declared.digest))?;
            let Some(hashed) = &reference.hashed else { continue };
            let comparison = if hashed.claimed_digest == hashed.computed_digest { "the same" } else { "DIFFERENT" };
            line!(f, "    Claimed   {}", hashed.claimed_digest)?;
            line!(f, "    Computed  {} ({comparison}, over {} bytes)", hashed.computed_digest, hashed.octets.len())?;
        }
        signature.embedded.iter().try_for_each(|(certificate, is_trusted)| {
            self.write_certificate(f, "Embedded", certificate)?;
            let comparison = match (is_trusted, self.trusted.contains(certificate)) {
                (true, true) => "yes: it is a trusted certificate",
                (true, false) => "yes: it holds a trusted key, in another certificate",
                (false, _) => "NO",
            };
            line!(f, "    Trusted   {comparison}")
        })
    }

    fn write_certificate(&self, f: &mut Formatter<'_>, label: &str, certificate: &Certificate) -> fmt::Result {
        let (start, end) = (certificate.not_before(), certificate.not_after());
        let state = match certificate.check_dates(self.now) {
            Ok(()) => format!("ends {}", relative(end, self.now)),
            Err(_) if start > end => "NEVER VALID: its dates are impossible".into(),
            Err(_) if self.now < start => format!("NOT YET VALID: starts {}", relative(start, self.now)),
            Err(_) => format!("EXPIRED {}", relative(end, self.now)),
        };
        line!(f, "  {label:<11} {}", Quoted::new(&certificate.subject()))?;
        line!(f, "    SHA-256   {}", certificate.fingerprint())?;
        line!(f, "    Valid     {start} to {end} ({state})")
    }
}

fn write_node(f: &mut Formatter<'_>, node: &Node) -> fmt::Result {
    let number = node.signature.map(|number| format!(" {number}")).unwrap_or_default();
    let mark = format!("{}{number}", node.coverage.as_str());
    let indent = "  ".repeat(node.depth.saturating_sub(1).min(MOST_INDENTS));
    let mut details = String::new();
    let text = Some(&node.text).filter(|text| !text.is_empty());
    for (before, value) in [(" ID=", node.id.as_ref()), (" ", node.label.as_ref()), (" = ", text)] {
        details.extend(value.map(|value| format!("{before}{}", Quoted::new(value))));
    }
    if node.omitted > 0 {
        details.push_str(&format!(" (+{} elements)", node.omitted));
    }
    line!(f, "  {mark:<11} {indent}{}{details}", node.name)?;
    node.warning.map_or(Ok(()), |warning| line!(f, "  {:<11} {indent}^ {warning}", "WARNING"))
}

fn mark(claim: &Claim) -> &'static str {
    if claim.is_verified { "verified" } else { "UNVERIFIED" }
}
