//! Saying how two identifiers that look alike differ. They are always compared exactly.

use alloc::{format, string::String, vec::Vec};

use sealwax_c14n::Quoted;

/// `expected the …, found …`, and the difference if it is easy to overlook.
pub(crate) fn mismatch(expected: &[impl AsRef<str>], found: &str) -> String {
    let choices: Vec<_> = expected.iter().map(|choice| format!("{}", Quoted::new(choice.as_ref()))).collect();
    let note = expected.iter().find_map(|choice| near_miss(choice.as_ref(), found)).unwrap_or_default();
    format!("{}, found {}{note}", choices.join(" or "), Quoted::new(found))
}

/// A remark in brackets, if only a default port, letter case or a last slash tells them apart.
pub(crate) fn near_miss(expected: &str, found: &str) -> Option<String> {
    let steps: [(_, fn(&str) -> _); _] = [
        ("the default port", without_default_port),
        ("the last slash", |url| url.strip_suffix('/').unwrap_or(url).into()),
        ("letter case", str::to_lowercase),
    ];
    let agree_without = |left_out: &str| {
        let plain = |url: &str| {
            steps.iter().filter(|(name, _)| *name != left_out).fold(url.into(), |url: String, (_, step)| step(&url))
        };
        plain(expected) == plain(found)
    };
    let causes: Vec<_> = steps.iter().map(|(name, _)| *name).filter(|name| !agree_without(name)).collect();
    (agree_without("") && !causes.is_empty()).then(|| format!(" (they differ only in {})", causes.join(" and ")))
}

fn without_default_port(url: &str) -> String {
    let Some((scheme, rest)) = url.split_once("://") else { return url.into() };
    let port = if scheme.eq_ignore_ascii_case("http") { ":80" } else { ":443" };
    let (host, path) = rest.split_at(rest.find(['/', '?', '#']).unwrap_or(rest.len()));
    [scheme, "://", host.strip_suffix(port).unwrap_or(host), path].concat()
}
