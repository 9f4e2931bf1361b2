//! Reading metadata that arrives in chunks.

use alloc::{boxed::Box, collections::BTreeMap};
use core::{fmt, time::Duration};

use sealwax_c14n::{Chunked, Decoder, Error, Event, Limits, Path, Place, Window, error, ns::DS, trim};
use sealwax_dsig::{DigestStream, Timestamp, Verifier};

use super::Metadata;
use super::entity_reader::Cost;
use super::read::Entities;
use crate::protocol::signature::expect_one_reference;

/// Reads [`Metadata`] of any size, and holds only the entities that you keep.
///
/// Signed metadata is parsed from its canonical octets while they are hashed, and nothing of it can be reached until
/// the input has ended and the digest has matched.
///
/// An entity that is larger than [`token_bytes`](Limits::token_bytes) is left out, with a problem that says so.
///
/// ```
/// use sealwax_saml::*;
///
/// fn load(aggregate: std::fs::File, federation: &Verifier, id: &str) -> Result<IdentityProvider, Error> {
///     let stream = MetadataStream::signed(federation, Limits::metadata(), Timestamp::now()).keeping([id]);
///     IdentityProvider::from_metadata(stream.read_from(aggregate)?.entity(id)?)
/// }
/// ```
pub struct MetadataStream {
    source: Source,
    parser: Parser,
}

/// What entities that are not verified yet may take beyond [`HELD_PER_BYTE`] times the input. Real ones take less than it.
const SPARE_BYTES: usize = 32 << 20;
const HELD_PER_BYTE: usize = 3;

enum Source {
    Signed(Box<DigestStream>),
    Unsigned(Decoder),
}

struct Parser {
    window: Window,
    entities: Entities,
    limits: Limits,
    /// Where the open entity starts.
    entity_start: usize,
    /// How much signed input has been read.
    input_bytes: usize,
    /// Signed metadata's waits for the digest, which may have a better explanation.
    fault: Option<Error>,
}

impl MetadataStream {
    /// For metadata whose root `verifier` must accept, as in [`Metadata::from_verified`].
    pub fn signed(verifier: &Verifier, limits: Limits, now: Timestamp) -> Self {
        let digests = verifier.stream_digests(&Path::root().child((DS, "Signature")), &[Path::root()], limits);
        Self { source: Source::Signed(digests.into()), parser: Parser::new(limits, now) }
    }

    /// For metadata that you trust for how you got it, as in [`Metadata::from_unsigned`].
    pub fn unsigned(limits: Limits, now: Timestamp) -> Self {
        Self { source: Source::Unsigned(Decoder::new(limits)), parser: Parser::new(limits, now) }
    }

    /// Keeps only the entities with these IDs, and any that an earlier call named. By default all are kept.
    #[must_use]
    pub fn keeping(mut self, entity_ids: impl IntoIterator<Item = impl AsRef<str>>) -> Self {
        let wanted = self.parser.entities.wanted.get_or_insert_with(BTreeMap::new);
        wanted.extend(entity_ids.into_iter().map(|id| (trim(id.as_ref()).into(), 0)));
        self
    }

    /// Sets how long after its `validUntil` metadata is still read. The default is 60 seconds. A peer that is made from it
    /// has a clock skew of its own.
    #[must_use]
    pub fn with_clock_skew(mut self, skew: Duration) -> Self {
        self.parser.entities.options.clock.skew = skew;
        self
    }

    /// Sets how many keys a role may have, counting each use of one. The default is 64, since a forged message is tried with each.
    #[must_use]
    pub fn with_most_keys(mut self, most: usize) -> Self {
        self.parser.entities.options.most_keys = most;
        self
    }

    /// Also reads names, logos, entity attributes, contacts and the other [details](crate::Role::details).
    #[cfg(feature = "federation")]
    #[must_use]
    pub fn with_details(mut self) -> Self {
        self.parser.entities.options.reads_details = true;
        self
    }

    /// As `finish`, but the outer error is only for what is not authentic metadata, and so says nothing about trust.
    /// The Sealwax crates share this, and it is not API.
    #[doc(hidden)]
    pub fn finish_authentic(mut self) -> Result<Result<Metadata, Error>, Error> {
        let parser = &mut self.parser;
        let one_reference = match self.source {
            Source::Signed(digests) => {
                let digests = digests.finish_tapped(&mut |_, octets, read| parser.push_octets(Some(octets), read))?;
                parser.push_octets(None, parser.input_bytes)?;
                digests.iter().try_for_each(|digest| expect_one_reference(digest.signature()))
            }
            Source::Unsigned(decoder) => {
                decoder.finish(&mut |text| parser.push_unsigned(Some(text)))?;
                Ok(parser.push_unsigned(None)?)
            }
        };
        match self.parser.fault {
            Some(fault) if !self.parser.entities.is_metadata => Err(fault),
            Some(fault) => Ok(one_reference.and(Err(fault))),
            None => Ok(one_reference.map(|()| Metadata::new(self.parser.entities))),
        }
    }
}

impl Chunked for MetadataStream {
    type Output = Metadata;

    fn push(&mut self, chunk: &[u8]) -> Result<(), Error> {
        let parser = &mut self.parser;
        match &mut self.source {
            Source::Signed(digests) => {
                digests.push_tapped(chunk, &mut |_, octets, read| parser.push_octets(Some(octets), read))
            }
            Source::Unsigned(decoder) => decoder.push(chunk, &mut |text| parser.push_unsigned(Some(text))),
        }
    }

    fn finish(self) -> Result<Metadata, Error> {
        self.finish_authentic()?
    }
}

/// Each push takes more text, or else its end.
impl Parser {
    fn new(limits: Limits, now: Timestamp) -> Self {
        let (window, entities) = (Window::new(limits), Entities::new(now));
        Self { window, entities, limits, entity_start: 0, input_bytes: 0, fault: None }
    }

    fn push_unsigned(&mut self, text: Option<&str>) -> Result<(), Error> {
        let limits = self.limits;
        self.push(text, |cost, place| limits.check_output_so_far(cost.keys.written, place.read()))
    }

    /// Anyone can put content of their own under a genuine Signature, so what it costs is bounded by its size.
    fn push_octets(&mut self, octets: Option<&str>, input_bytes: usize) -> Result<(), Error> {
        let (limits, most) = (self.limits, input_bytes.saturating_mul(HELD_PER_BYTE).saturating_add(SPARE_BYTES));
        let check = |cost: &Cost, _: &Place<'_>| match cost.held > most {
            true => Err(error!(Limit, "the entities in the first {input_bytes} bytes take more than {most} to hold")),
            false => limits.check_output_so_far(cost.keys.written, input_bytes),
        };
        if self.fault.is_none()
            && let Err(fault) = self.push(octets, check)
        {
            // Its position would be one in the octets.
            self.fault = Some(Error::new(fault.code(), fault.message()));
            (self.entities.kept, self.entities.open) = Default::default();
        }
        self.input_bytes = input_bytes;
        Ok(())
    }

    fn push(
        &mut self,
        text: Option<&str>,
        check: impl Fn(&Cost, &Place<'_>) -> Result<(), Error>,
    ) -> Result<(), Error> {
        let most = self.limits.token_bytes();
        let mut take = |event: &Event<'_>, place: &Place<'_>| {
            match &mut self.entities.open {
                None => self.entity_start = place.read(),
                Some(open) if place.read() - self.entity_start > most => {
                    open.give_up(|| error!(Limit, "it has more than {most} bytes, which is the limit on token bytes"));
                }
                Some(_) => {}
            }
            self.entities.take(event)?;
            check(&self.entities.cost, place)
        };
        match text {
            Some(text) => self.window.push(text, &mut take),
            None => {
                self.window.finish(&mut take)?;
                self.limits.check_output(self.entities.cost.keys.written, self.window.bytes_read())
            }
        }
    }
}

impl fmt::Debug for MetadataStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("MetadataStream").field("limits", &self.parser.limits).finish_non_exhaustive()
    }
}
