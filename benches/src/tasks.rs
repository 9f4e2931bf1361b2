//! The work that is timed. Each task starts from bytes, with its key loaded already.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::{thread, time::Duration};

use sealwax_c14n::{Chunked, Method, Selection, canonicalize, ns};
use sealwax_dsig::DigestAlgorithm::Sha1;
use sealwax_dsig::{Document, Error, Limits, Path, PrivateKey, PublicKey, SigningKey, SystemRandom, Verifier};
use sealwax_saml::{
    IdentityProvider, Login, MemoryReplayStore, Message, Metadata, MetadataStream, PendingRequest, ServiceProvider,
    Timestamp,
};

use crate::documents::{self, ACS, EXPIRES, IDP, NOW, SP};
use crate::protocol::{Job, Outcome, time};

/// Does a task so many times, and says how long that took.
pub type Round<'a> = Box<dyn FnMut(usize) -> Outcome<Duration> + 'a>;

pub fn prepare(job: &Job) -> Outcome<Round<'_>> {
    let bytes = job.document.as_slice();
    let verifier = Verifier::new(PublicKey::load_all(&job.certificate)?);
    let key = || -> Outcome<_> { Ok(PrivateKey::load(job.key()?)?.with_certificate(&job.certificate)?) };
    let now = NOW.parse()?;
    Ok(match job.task.as_str() {
        "verify" => {
            let signed = signed_element(bytes)?;
            repeat(move || verifier.verify_enveloped(&open(bytes)?, &signed))
        }
        "digest" => {
            let (signature, signed) = paths(bytes)?;
            repeat(move || verifier.verify_digests(&open(bytes)?, &signature, &signed))
        }
        "stream" => {
            let (signature, signed) = paths(bytes)?;
            repeat(move || in_chunks(bytes, verifier.stream_digests(&signature, &signed, Limits::metadata())))
        }
        "metadata-stream" => {
            repeat(move || usable(in_chunks(bytes, MetadataStream::signed(&verifier, Limits::metadata(), now))?))
        }
        "c14n" => repeat(move || canonical(bytes)),
        "metadata" => repeat(move || {
            usable(Metadata::from_verified(&verifier.verify_enveloped(&open(bytes)?, &Path::root())?, now)?)
        }),
        "saml" => {
            let (mut site, pending) = (Site::new(&job.certificate)?, pending(1)?);
            if let Some(key) = &job.key {
                site.provider = site.provider.with_decryption_key(PrivateKey::load(key)?);
            }
            // The same document each time would be a replay, so each time has a new store.
            repeat(move || site.log_in(bytes, &pending, &MemoryReplayStore::new(2)))
        }
        "form" => {
            let (site, pending) = (Site::new(&job.certificate)?, pending(1)?);
            repeat(move || {
                site.accept(&Message::from_form(bytes, Limits::message())?, &pending, &MemoryReplayStore::new(2))
            })
        }
        "sign" => {
            let (signer, key) = (documents::signer(bytes, "xs")?, key()?);
            verifier.verify_enveloped(&open(&signer.sign(&open(bytes)?, &key)?)?, &signed_element(bytes)?)?;
            repeat(move || signer.sign(&open(bytes)?, &key))
        }
        "raw-verify" => {
            let key = key()?;
            let (algorithm, signature) = (key.algorithm(), key.sign(key.algorithm(), bytes)?);
            repeat(move || verifier.verify_bytes(algorithm, bytes, &signature).map(drop))
        }
        "raw-sign" => {
            let key = key()?;
            repeat(move || key.sign(key.algorithm(), bytes))
        }
        "raw-decrypt" => {
            let key = key()?;
            let ciphertext = key.public_key().encrypt_oaep(Sha1, Sha1, bytes, &SystemRandom)?;
            repeat(move || key.decrypt_oaep(Sha1, Sha1, b"", &ciphertext))
        }
        "logins-1" => logins(1)?,
        "logins-2" => logins(2)?,
        other => return Err(format!("there is no task {other:?}").into()),
    })
}

fn repeat<'a, T>(mut work: impl FnMut() -> Result<T, Error> + 'a) -> Round<'a> {
    Box::new(move |count| time(count, || Ok(work()?)))
}

fn in_chunks<S: Chunked>(bytes: &[u8], mut stream: S) -> Result<S::Output, Error> {
    bytes.chunks(64 * 1024).try_for_each(|chunk| stream.push(chunk))?;
    stream.finish()
}

/// Reading leaves out a faulty entity, which must not pass for speed.
fn usable(metadata: Metadata) -> Result<Metadata, Error> {
    let problem = metadata.entities().iter().find_map(|entity| entity.problems().first()).cloned();
    problem.map_or(Ok(metadata), Err)
}

/// Distinct logins, in place of the job's document, on threads that share one service provider and one replay store.
fn logins(threads: usize) -> Outcome<Round<'static>> {
    // Large enough that starting a thread is a small part of it. A debug build is only a smoke test.
    const BATCH: usize = if cfg!(debug_assertions) { 20 } else { 1000 };
    let site = Site::new(documents::CERTIFICATE.as_bytes())?;
    let logins = (0..BATCH).map(|n| Ok((documents::login(n)?, pending(n)?))).collect::<Outcome<Vec<_>>>()?;
    let batch = move || {
        let store = MemoryReplayStore::new(2 * BATCH);
        // From one queue, as a server's threads take requests.
        let next = AtomicUsize::new(0);
        let take = || {
            let mut queue = std::iter::from_fn(|| logins.get(next.fetch_add(1, Ordering::Relaxed)));
            queue.try_for_each(|(bytes, pending)| site.log_in(bytes, pending, &store).map(drop))
        };
        thread::scope(|scope| {
            let others: Vec<_> = (1..threads).map(|_| scope.spawn(take)).collect();
            take()?;
            others.into_iter().try_for_each(|other| other.join().expect("a login panicked"))
        })
    };
    let mut round = repeat(batch);
    // Only whole batches run, so the time is scaled to the count that was asked for.
    Ok(Box::new(move |count| Ok(round(1)?.mul_f64(count as f64 / BATCH as f64))))
}

/// The service provider that the documents are addressed to, at a time when they are valid.
pub struct Site {
    provider: ServiceProvider,
    now: Timestamp,
}

impl Site {
    pub fn new(certificate: &[u8]) -> Result<Self, Error> {
        let idp = IdentityProvider::new(IDP, PublicKey::load_all(certificate)?);
        Ok(Self { provider: ServiceProvider::new(SP, ACS).with_identity_provider(idp), now: NOW.parse()? })
    }

    pub fn log_in(&self, bytes: &[u8], pending: &PendingRequest, store: &MemoryReplayStore) -> Result<Login, Error> {
        self.accept(&Message::from_document(Document::new(bytes)?), pending, store)
    }

    fn accept(&self, message: &Message, pending: &PendingRequest, store: &MemoryReplayStore) -> Result<Login, Error> {
        self.provider.validate_response(message, pending, self.now)?.check_replay(store)
    }
}

pub fn pending(number: usize) -> Result<PendingRequest, Error> {
    Ok(PendingRequest::login(&documents::request_id(number), IDP, EXPIRES.parse()?))
}

pub fn open(bytes: &[u8]) -> Result<Document<'_>, Error> {
    Document::with_limits(bytes, Limits::metadata())
}

/// The Assertion of a Response, and otherwise the root.
pub fn signed_element(bytes: &[u8]) -> Result<Path, Error> {
    let is_response = open(bytes)?.reader().root()?.name() == (ns::SAMLP, "Response");
    Ok(if is_response { Path::root().child((ns::SAML, "Assertion")) } else { Path::root() })
}

/// Where the Signature is, and what it signs.
fn paths(bytes: &[u8]) -> Result<(Path, [Path; 1]), Error> {
    let signed = signed_element(bytes)?;
    Ok((signed.clone().child((ns::DS, "Signature")), [signed]))
}

pub fn canonical(bytes: &[u8]) -> Result<String, Error> {
    let mut output = String::with_capacity(bytes.len());
    canonicalize(&open(bytes)?, &Selection::document(), &Method::new(), &mut output)?;
    Ok(output)
}
