//! Paths as text, for settings and messages.

use alloc::vec::Vec;
use core::{fmt, str::FromStr};

use super::{Path, Step};
use crate::{Error, Quoted, error, ns, tokens::is_ncname};

impl FromStr for Path {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let (mut steps, mut rest) = (Vec::new(), text);
        while steps.is_empty() || !rest.is_empty() {
            let (step, after) = parse_step(rest).map_err(|expected| {
                error!(Config, "in the path {}, expected {expected} at {}", Quoted::new(text), Quoted::new(rest))
            })?;
            steps.push(step);
            rest = after;
        }
        Ok(Self(steps))
    }
}

fn parse_step(text: &str) -> Result<(Step, &str), &'static str> {
    let text = text.strip_prefix('/').ok_or("\"/\"")?;
    let (braced, text) = match text.strip_prefix('{') {
        Some(rest) => rest.split_once('}').map(|(namespace, rest)| (Some(namespace), rest)).ok_or("\"}\"")?,
        None => (None, text),
    };
    let (step, after) = text.split_at_checked(text.find('/').unwrap_or(text.len())).ok_or("a step")?;
    let (name, index) = match step.strip_suffix(']').and_then(|step| step.split_once('[')) {
        Some((name, index)) => (name, Some(index.parse().map_err(|_| "an index counted from 1")?)),
        None => (step, None),
    };
    let (namespace, local) = match (braced, name.split_once(':')) {
        (None, None) if name == "*" => return Ok((Step { name: None, index }, after)),
        (None, Some((prefix, local))) => {
            let known = ns::PREFIXES.iter().find(|(known, _)| *known == prefix);
            (known.ok_or("{namespace}name, or a fixed prefix such as saml, samlp, md, ds, soap or wsse")?.1, local)
        }
        (namespace, _) => (namespace.unwrap_or(""), name),
    };
    if !is_ncname(local) {
        return Err("{namespace}name, prefix:name or *");
    }
    Ok((Step { index, ..Step::named((namespace, local)) }, after))
}

impl fmt::Display for Path {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().try_for_each(|step| write!(f, "/{step}"))
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.name {
            None => f.write_str("*")?,
            Some((namespace, local)) => match ns::PREFIXES.iter().find(|(_, uri)| uri == namespace) {
                Some((prefix, _)) => write!(f, "{prefix}:{local}")?,
                None => write!(f, "{{{namespace}}}{local}")?,
            },
        }
        self.index.map_or(Ok(()), |index| write!(f, "[{index}]"))
    }
}
