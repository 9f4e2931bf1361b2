//! Verifying the digests of a document that arrives in chunks.

use alloc::{borrow::Cow, boxed::Box, string::String, vec::Vec};
use core::{cell::Cell, fmt};

use sealwax_c14n::{Chunked, Decoder, Document, Error, Event, Limits, Path, PathMatcher, Place};
use sealwax_c14n::{Position, Window, error};

use crate::digesting::{Pass, Plan};
use crate::signature::Signature;
use crate::verifier::{compare, nothing_expected};
use crate::{SignatureDetails, VerifiedDigest, Verifier};

/// [`Verifier::verify_digests`] for a document in chunks, from [`Verifier::stream_digests`].
///
/// The Signature says how to hash, so the input is held until that has come. After it, memory does not grow.
/// SAML puts it at the start.
///
/// ```
/// use sealwax_dsig::{Chunked, Error, Limits, Path, VerifiedDigest, Verifier};
///
/// fn check(verifier: &Verifier, file: std::fs::File) -> Result<Vec<VerifiedDigest>, Error> {
///     verifier.stream_digests(&"/*/ds:Signature".parse()?, &[Path::root()], Limits::metadata()).read_from(file)
/// }
/// ```
pub struct DigestStream {
    decoder: Decoder,
    text: TextStream,
}

/// Gets an expected element's index, the next of its octets, which nothing has vouched for yet, and how much of the
/// input has been read.
type Tap<'a> = &'a mut dyn FnMut(usize, &str, usize) -> Result<(), Error>;

/// Finds the signer in the start of a document.
type Authenticate =
    Box<dyn FnOnce(&Verifier, &Document<'_>, &Path, &Signature) -> Result<SignatureDetails, Error> + Send>;

struct TextStream {
    verifier: Verifier,
    authenticate: Option<Authenticate>,
    signature: Path,
    signed: Vec<Path>,
    limits: Limits,
    /// For the octets that await a tap.
    room: usize,
    window: Window,
    phase: Phase,
}

enum Phase {
    Holding { text: String, matcher: PathMatcher<'static>, depth: Option<usize> },
    Hashing(Box<Hashing>),
}

struct Hashing {
    signature: Signature,
    details: SignatureDetails,
    pass: Pass<'static, Cell<usize>>,
    limits: Limits,
    written: usize,
    root_seen: bool,
    /// Of each referenced element, by its offset.
    positions: Vec<(usize, Position)>,
}

impl Verifier {
    /// Verifies as [`verify_digests`](Self::verify_digests) does, with the document to come in chunks.
    pub fn stream_digests(&self, signature: &Path, signed: &[Path], limits: Limits) -> DigestStream {
        let text = TextStream {
            verifier: self.clone(),
            authenticate: None,
            signature: signature.clone(),
            signed: signed.into(),
            limits,
            room: usize::MAX,
            window: Window::new(limits),
            phase: Phase::Holding { text: String::new(), matcher: signature.clone().into_matcher(), depth: None },
        };
        DigestStream { decoder: Decoder::new(limits), text }
    }
}

impl DigestStream {
    /// Also trusts a signer that `trust` vouches for at `now`, as [`verify_beside`](crate::pkix::Trust::verify_beside) does.
    #[cfg(feature = "pkix")]
    #[must_use]
    pub fn with_trust(mut self, trust: crate::pkix::Trust, now: crate::Timestamp) -> Self {
        self.text.authenticate = Some(Box::new(move |pinned, start, path, signature| {
            trust.verify_beside(pinned, start, path, &[], now, |it| it.authenticate(start, path, signature))
        }));
        self
    }

    /// The Sealwax crates share this, and it is not API. What `tap` gets counts only if `finish_tapped` then succeeds.
    #[doc(hidden)]
    pub fn push_tapped(&mut self, chunk: &[u8], tap: Tap<'_>) -> Result<(), Error> {
        self.decoder.push(chunk, &mut |text| self.text.push(text, tap))
    }

    #[doc(hidden)]
    pub fn finish_tapped(mut self, tap: Tap<'_>) -> Result<Vec<VerifiedDigest>, Error> {
        self.decoder.finish(&mut |text| self.text.push(text, tap))?;
        self.text.finish(tap)
    }
}

impl Chunked for DigestStream {
    type Output = Vec<VerifiedDigest>;

    fn push(&mut self, chunk: &[u8]) -> Result<(), Error> {
        self.text.room = 0;
        self.push_tapped(chunk, &mut |_, _, _| Ok(()))
    }

    fn finish(self) -> Result<Vec<VerifiedDigest>, Error> {
        self.finish_tapped(&mut |_, _, _| Ok(()))
    }
}

impl TextStream {
    fn push(&mut self, more: &str, tap: Tap<'_>) -> Result<(), Error> {
        match &mut self.phase {
            Phase::Hashing(hashing) => self.window.push(more, &mut |event, place| hashing.take(event, place, tap)),
            Phase::Holding { text, .. } => {
                text.try_reserve(more.len()).map_err(|_| {
                    error!(Limit, "the input before the Signature is larger than the memory that is available")
                })?;
                text.push_str(more);
                self.search(Some(more), tap)
            }
        }
    }

    /// Looks for the end of the Signature in `more`, or in what is left at the end of the input.
    fn search(&mut self, more: Option<&str>, tap: Tap<'_>) -> Result<(), Error> {
        let Phase::Holding { matcher, depth, .. } = &mut self.phase else { return Ok(()) };
        let mut look = |event: &Event<'_>, _: &Place<'_>| {
            match event {
                Event::Start(element) if depth.is_none() && matcher.matches(element)? => *depth = Some(element.depth()),
                Event::End(tag) if *depth == Some(tag.depth()) => return Err(error!(Config, "the search is over")),
                _ => {}
            }
            Ok(())
        };
        let searched = match more {
            Some(more) => self.window.push(more, &mut look),
            None => self.window.finish(&mut look),
        };
        match searched {
            Ok(()) if more.is_some() => Ok(()),
            Err(fault) if Window::is_token_limit(&fault) => Err(fault),
            // The text holds the whole Signature, or else a fault that reading it will meet.
            _ => self.start_hashing(tap),
        }
    }

    fn start_hashing(&mut self, tap: Tap<'_>) -> Result<(), Error> {
        let Phase::Holding { text, .. } = &mut self.phase else { return Ok(()) };
        let text = core::mem::take(text);
        if self.signed.is_empty() {
            return Err(nothing_expected());
        }
        let start = Document::from_text(text.as_str(), self.limits.with_input_bytes(usize::MAX))?;
        let signature = Signature::read(&start, &self.signature)?;
        let details = match self.authenticate.take() {
            Some(authenticate) => authenticate(&self.verifier, &start, &self.signature, &signature)?,
            None => self.verifier.authenticate(&start, &self.signature, &signature)?,
        };
        let pass = Pass::new(Plan {
            ids: Cow::Owned(self.verifier.ids.clone()),
            references: Cow::Owned(signature.signed_info.references.clone()),
            signature: Some((self.signature.clone().into_matcher(), signature.offset)),
            expected: self.signed.iter().cloned().map(Path::into_matcher).collect(),
            room: self.room.into(),
            capacity: 0,
            output_left: usize::MAX,
        });
        let hashing = Hashing {
            signature,
            details,
            pass,
            limits: self.limits,
            written: 0,
            root_seen: false,
            positions: Vec::new(),
        };
        (self.window, self.phase) = (Window::new(self.limits), Phase::Hashing(hashing.into()));
        self.push(&text, tap)
    }

    fn finish(mut self, tap: Tap<'_>) -> Result<Vec<VerifiedDigest>, Error> {
        self.search(None, tap)?;
        let Phase::Hashing(mut hashing) = self.phase else { return Err(nothing_expected()) };
        self.window.finish(&mut |event, place| hashing.take(event, place, tap))?;
        self.limits.check_output(hashing.written, self.window.bytes_read())?;
        let Hashing { signature, details, pass, positions, .. } = *hashing;
        let position = |offset| positions.iter().find(|it| it.0 == offset).map_or(Position::START, |it| it.1);
        let verified = compare(&signature, &details, pass.finish(0)?, &position)?;
        verified
            .into_iter()
            .enumerate()
            .map(|(index, (digest, rest))| tap(index, &rest, self.window.bytes_read()).map(|()| digest))
            .collect()
    }
}

impl Hashing {
    #[inline]
    fn take(&mut self, event: &Event<'_>, place: &Place<'_>, tap: Tap<'_>) -> Result<(), Error> {
        let open = self.pass.running.len();
        self.written = usize::MAX - self.pass.take(event, place.shift())?;
        self.limits.check_output_so_far(self.written, place.read())?;
        self.root_seen |= matches!(event, Event::Start(_));
        if let Event::Start(element) = event
            && self.pass.running.len() > open
        {
            self.positions.push((element.span().start.wrapping_add(place.shift()), place.position(element)));
        }
        // Before the root, a reference to the whole document does not know yet what it covers.
        for running in self.pass.running.iter_mut().filter(|_| self.root_seen) {
            let sink = running.canonicalizer.sink();
            if sink.hashed > 0 {
                let hashed = sink.buffer.get(..sink.hashed).unwrap_or_default();
                running.covers.iter().try_for_each(|&expected| tap(expected, hashed, place.read()))?;
                sink.buffer.drain(..core::mem::take(&mut sink.hashed));
            }
        }
        Ok(())
    }
}

impl fmt::Debug for DigestStream {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("DigestStream").field("signed", &self.text.signed).finish_non_exhaustive()
    }
}
