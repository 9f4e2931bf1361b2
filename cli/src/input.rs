//! Reading files: never more than the limits allow.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use sealwax_saml::c14n::error;
use sealwax_saml::token::Presentation;
use sealwax_saml::{Certificate, Chunked, Error, Limits, Message, PublicKey};

use crate::progress::Progress;
use crate::spool::Spool;

const MOST_KEY_BYTES: usize = 4 << 20;
const CHUNK_BYTES: usize = 64 << 10;

/// A file that holds XML, or a message in any of the forms that people paste.
pub(crate) struct Input {
    bytes: Vec<u8>,
    limits: Limits,
}

impl Input {
    pub(crate) fn read(path: &Path, limits: Limits) -> Result<Self, Error> {
        let mut source = Source::open(path)?;
        let start = source.read_start()?;
        Self::read_on(source, start, limits)
    }

    fn read_on(source: Source<'_>, bytes: Vec<u8>, limits: Limits) -> Result<Self, Error> {
        // Only messages come encoded, and encoding at most quadruples them. No encoded form has a `<`.
        if bytes.contains(&b'<') {
            return source.read_rest(bytes, limits.input_bytes()).map(|bytes| Self { bytes, limits });
        }
        let is_default = limits.input_bytes() == Limits::metadata().input_bytes();
        let limits = if is_default { limits.with_input_bytes(Limits::message().input_bytes()) } else { limits };
        source.read_rest(bytes, limits.input_bytes().saturating_mul(4)).map(|bytes| Self { bytes, limits })
    }

    pub(crate) fn presentation(&self) -> Result<Presentation<'_>, Error> {
        Presentation::from_pasted(&self.bytes, self.limits)
    }

    pub(crate) fn message(&self) -> Result<Message<'_>, Error> {
        Message::from_pasted(&self.bytes, self.limits)
    }
}

/// Gives XML to a stream as it is read, and to `spool` if there is one. An encoded message is decoded whole first.
pub(crate) fn stream<S: Chunked>(
    mut source: Source<'_>,
    limits: Limits,
    mut stream: S,
    mut spool: Option<&mut Spool>,
) -> Result<S::Output, Error> {
    let mut chunk = source.read_start()?;
    let mut push = |chunk: &[u8]| stream.push(chunk).and_then(|()| spool.as_mut().map_or(Ok(()), |it| it.keep(chunk)));
    if !Message::is_xml(&chunk) {
        let input = Input::read_on(source, chunk, limits)?;
        let message = input.message()?;
        push(&message.unverified_document().encode(message.unverified_document().as_str())?)?;
        return stream.finish();
    }
    let (mut bytes, mut progress) = (0usize, Progress::new(source.size));
    while !chunk.is_empty() {
        bytes = bytes.saturating_add(chunk.len());
        source.check_size(bytes, limits.input_bytes())?;
        push(&chunk)?;
        progress.show(bytes);
        chunk.clear();
        source.read_up_to(&mut chunk, CHUNK_BYTES)?;
    }
    stream.finish()
}

/// Every key in every file.
pub(crate) fn public_keys(paths: &[PathBuf]) -> Result<Vec<PublicKey>, Error> {
    let keys = paths.iter().map(|path| with_file(path, |bytes| PublicKey::load_all(bytes)));
    Ok(keys.collect::<Result<Vec<_>, _>>()?.concat())
}

pub(crate) fn certificates(paths: &[PathBuf]) -> Result<Vec<Certificate>, Error> {
    let certificate = |key: &PublicKey| {
        key.certificate()
            .cloned()
            .ok_or_else(|| error!(Config, "expected a certificate, found a bare {} key", key.kind()))
    };
    public_keys(paths)?.iter().map(certificate).collect()
}

/// Loads a small file, and names it in any error.
pub(crate) fn with_file<T>(path: &Path, load: impl FnOnce(&[u8]) -> Result<T, Error>) -> Result<T, Error> {
    load(&Source::open(path)?.read_rest(Vec::new(), MOST_KEY_BYTES)?).map_err(|fault| in_file(path, &fault))
}

/// As [`with_file`], for a CRL, which can be far larger than a key.
pub(crate) fn with_large_file<T>(path: &Path, load: impl FnOnce(&[u8]) -> Result<T, Error>) -> Result<T, Error> {
    let most = Limits::metadata().input_bytes();
    load(&Source::open(path)?.read_rest(Vec::new(), most)?).map_err(|fault| in_file(path, &fault))
}

pub(crate) fn in_file(path: &Path, fault: &Error) -> Error {
    Error::new(fault.code(), format_args!("in {}: {fault}", path.display()))
}

pub(crate) struct Source<'p> {
    path: &'p Path,
    reader: Box<dyn Read>,
    /// 0 if it is not known.
    size: usize,
}

impl<'p> Source<'p> {
    pub(crate) fn open(path: &'p Path) -> Result<Self, Error> {
        if path == Path::new("-") {
            return Ok(Self { path: Path::new("standard input"), reader: Box::new(io::stdin()), size: 0 });
        }
        let file = File::open(path).map_err(|fault| unreadable(path, &fault))?;
        let size = file.metadata().map_or(0, |metadata| metadata.len().try_into().unwrap_or(usize::MAX));
        Ok(Self { path, reader: Box::new(file), size })
    }

    fn read_start(&mut self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        self.read_up_to(&mut bytes, 1024).map(|()| bytes)
    }

    fn read_up_to(&mut self, bytes: &mut Vec<u8>, total: usize) -> Result<(), Error> {
        let more = total.saturating_sub(bytes.len()) as u64;
        (&mut self.reader).take(more).read_to_end(bytes).map(drop).map_err(|fault| unreadable(self.path, &fault))
    }

    fn read_rest(mut self, mut bytes: Vec<u8>, most: usize) -> Result<Vec<u8>, Error> {
        if self.size <= most {
            let unread = self.size.saturating_sub(bytes.len());
            bytes
                .try_reserve_exact(unread + 1)
                .map_err(|_| unreadable(self.path, &io::ErrorKind::OutOfMemory.into()))?;
            self.read_up_to(&mut bytes, most.saturating_add(1))?;
        }
        self.check_size(bytes.len(), most).map(|()| bytes)
    }

    fn check_size(&self, read: usize, most: usize) -> Result<(), Error> {
        if self.size.max(read) > most {
            return Err(error!(
                Limit,
                "{} has more than {most} bytes; raise --max-bytes if you expect this size",
                self.path.display()
            ));
        }
        Ok(())
    }
}

fn unreadable(path: &Path, fault: &io::Error) -> Error {
    match fault.kind() {
        io::ErrorKind::OutOfMemory => error!(Limit, "{} is larger than the memory that is available", path.display()),
        _ => error!(Config, "cannot read {}: {fault}", path.display()),
    }
}
