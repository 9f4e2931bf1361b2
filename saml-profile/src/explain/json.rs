//! The JSON form of an explanation, which the inspector page draws.

use alloc::vec::Vec;

use sealwax_dsig::{Certificate, Timestamp};

use super::claims::Claim;
use super::outline::Node;
use super::signatures::{ReferenceReport, SignatureReport};
use super::{Check, Explanation};
use crate::json::results::{Json, Shown, object};

struct ClaimAt<'a>(&'a Claim, Timestamp);
struct Embedded<'a>(&'a (Certificate, bool));

object!(Explanation, |it| {
    "accepted": it.verdict.as_ref().ok(),
    "error": it.refusal().map(Json),
    "form": it.form,
    "root": it.kind,
    "relay_state": it.relay_state,
    "now": Shown(it.now),
    "checks": it.checks,
    "tree": it.tree,
    "signatures": it.signatures,
    "trusted_certificates": it.trusted.iter().map(Json).collect::<Vec<_>>(),
    "claims": it.claims.iter().map(|claim| ClaimAt(claim, it.now)).collect::<Vec<_>>(),
    "settings": it.settings,
});

object!(Check, |check| { "name": check.name, "outcome": check.outcome.as_str(), "detail": check.detail });

object!(Node, |node| {
    "depth": node.depth,
    "name": node.name,
    "id": node.id,
    "label": node.label,
    "text": node.text,
    "omitted": node.omitted,
    "coverage": node.coverage.as_str(),
    "signature": node.signature,
    "warning": node.warning,
});

object!(SignatureReport, |signature| {
    "number": signature.number,
    "parent": signature.parent,
    "diagnosis": signature.diagnosis.as_str(),
    "detail": signature.detail,
    "algorithm": signature.algorithm,
    "canonicalization": signature.canonicalization,
    "references": signature.references,
    "embedded_certificates": signature.embedded.iter().map(Embedded).collect::<Vec<_>>(),
    "signer": signature.signer.as_ref().map(Json),
    "unverified_signed_info": signature.signed_info,
});

object!(ReferenceReport, |reference| {
    "uri": reference.declared.uri,
    "transforms": reference.declared.transforms,
    "digest_algorithm": reference.declared.digest,
    "claimed_digest": reference.hashed.as_ref().map(|hashed| &hashed.claimed_digest),
    "computed_digest": reference.hashed.as_ref().map(|hashed| &hashed.computed_digest),
    "unverified_octets": reference.hashed.as_ref().map(|hashed| &hashed.octets),
});

object!(Embedded<'_>, |embedded| { "certificate": Json(&embedded.0.0), "trusted": embedded.0.1 });

object!(Claim, |setting| { "name": setting.name, "value": setting.value, "verified": setting.is_verified });

object!(ClaimAt<'_>, |claim| {
    "part": claim.0.part.as_str(),
    "name": claim.0.name,
    "value": claim.0.value,
    "relative_time": claim.0.relative_time(claim.1),
    "verified": claim.0.is_verified,
});
