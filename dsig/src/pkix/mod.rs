//! Trust through a certificate chain, for peers with too many signers to pin.
//!
//! [`Trust`] turns a signature's KeyInfo into a key that a [`Verifier`] may use.
//! Nothing is fetched: roots, CRLs and OCSP responses all come from the caller.
//!
//! ```
//! use sealwax_dsig::pkix::{Subject, Trust};
//! use sealwax_dsig::{Document, Error, KeyInfo, Path, Timestamp, VerifiedOctets, Verifier};
//!
//! fn partner(root: &[u8], crl: &[u8]) -> Result<Trust, Error> {
//!     Trust::new([root], [Subject::dns("sts.example.org")?])?.with_crls(crl)
//! }
//!
//! fn verify(trust: &Trust, document: &Document<'_>, now: Timestamp) -> Result<VerifiedOctets, Error> {
//!     let claimed = KeyInfo::claimed_by_signature(document, &"/*/ds:Signature".parse()?)?;
//!     Verifier::new([trust.signer(&claimed, now)?]).verify_enveloped(document, &Path::root())
//! }
//! ```

mod algorithms;
mod chain;
mod crl;
mod encoding;
mod name;
mod ocsp;
mod revocation;
mod signed;
mod status;
mod subject;
mod x509;

use alloc::{sync::Arc, vec::Vec};
use core::fmt;

use sealwax_c14n::{Document, Error, ErrorCode, Path, error};

pub use self::subject::Subject;
use self::{crl::Crl, ocsp::Response, revocation::Revocation, x509::X509};
use crate::{
    certificate::Certificate, key::PublicKey, key_file, key_info::KeyInfo, time::Timestamp, verifier::Verifier,
};

/// The roots and subjects whose certificates may sign for one peer. Clones share their contents.
///
/// To refresh revocation data, keep a `Trust` without any, and add the current data to a clone.
#[derive(Clone)]
pub struct Trust {
    roots: Arc<[X509]>,
    subjects: Arc<[Subject]>,
    intermediates: Arc<Vec<X509>>,
    /// `None` while revocation is not checked.
    revocation: Option<Revocation>,
}

impl Trust {
    /// Trusts certificates that lead to one of `roots` and name one of `subjects`. Each item of
    /// `roots` is the content of a file: one or more CA certificates in PEM, or one in DER or base64.
    ///
    /// Neither may be empty: without a subject, every customer of the authority could sign as the peer.
    pub fn new(
        roots: impl IntoIterator<Item = impl AsRef<[u8]>>,
        subjects: impl IntoIterator<Item = Subject>,
    ) -> Result<Self, Error> {
        let mut loaded = Vec::new();
        for file in roots {
            loaded.extend(X509::load_authorities(file.as_ref())?);
        }
        let subjects: Arc<[Subject]> = subjects.into_iter().collect();
        if loaded.is_empty() {
            return Err(error!(Config, "expected at least one root certificate"));
        }
        if subjects.is_empty() {
            return Err(error!(
                Config,
                "expected at least one subject; without it, anyone with a certificate under these roots could sign"
            ));
        }
        Ok(Self { roots: loaded.into(), subjects, intermediates: Arc::default(), revocation: None })
    }

    /// Adds CA certificates that the peer leaves out of KeyInfo. They are trusted only through a root.
    pub fn with_intermediates(mut self, certificates: impl AsRef<[u8]>) -> Result<Self, Error> {
        Arc::make_mut(&mut self.intermediates).extend(X509::load_authorities(certificates.as_ref())?);
        Ok(self)
    }

    /// Adds one or more CRLs in PEM, or one in DER or base64, and turns revocation checking on.
    ///
    /// If a CRL's issuer is already among the roots or intermediates, its signature is checked
    /// once, here. Otherwise it is checked on each use.
    pub fn with_crls(mut self, crls: impl AsRef<[u8]>) -> Result<Self, Error> {
        for part in key_file::labelled(crls.as_ref(), "X509 CRL")? {
            let crl = Crl::read(&part.der, self.roots.iter().chain(self.intermediates.iter()))?;
            self.revocation.get_or_insert_default().crls.push(Arc::new(crl));
        }
        Ok(self)
    }

    /// Adds an OCSP response in DER, base64 or PEM, and turns revocation checking on.
    pub fn with_ocsp_response(mut self, response: impl AsRef<[u8]>) -> Result<Self, Error> {
        for part in key_file::labelled(response.as_ref(), "OCSP RESPONSE")? {
            self.revocation.get_or_insert_default().responses.push(Arc::new(Response::read(&part.der)?));
        }
        Ok(self)
    }

    /// Turns revocation checking on, so that it stays on when a list of CRLs turns out empty.
    /// Every certificate below the root then needs a current CRL or OCSP response.
    #[must_use]
    pub fn requiring_revocation_status(mut self) -> Self {
        self.revocation.get_or_insert_default();
        self
    }

    /// The key of the one end-entity certificate in `claimed`, if it may sign for the peer at `now`.
    /// The certificates may be in any order. This does not check the XML signature: a `Verifier` does.
    ///
    /// A certificate outside its dates is `Expired` or `NotYetValid`. All else is `UntrustedSignature`.
    pub fn signer(&self, claimed: &KeyInfo, now: Timestamp) -> Result<PublicKey, Error> {
        self.signer_among(claimed.certificates(), now)
    }

    /// Runs `verify` with the `pinned` keys. If none of them made the signature at `signature`, runs it again with
    /// its [`signer`](Self::signer) added as the last key. `attached` is for certificates that travel outside KeyInfo.
    pub fn verify_beside<T>(
        &self,
        pinned: &Verifier,
        document: &Document<'_>,
        signature: &Path,
        attached: &[Certificate],
        now: Timestamp,
        verify: impl Fn(&Verifier) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let has_pins = !pinned.keys().is_empty();
        match has_pins.then(|| verify(pinned)) {
            Some(Err(fault)) if fault.code() == ErrorCode::UntrustedSignature => {}
            Some(verdict) => return verdict,
            None => {}
        }
        let claimed = [KeyInfo::claimed_by_signature(document, signature)?.certificates(), attached].concat();
        let key = self.signer_among(&claimed, now).map_err(|fault| match has_pins {
            true => Error::new(fault.code(), format_args!("no pinned key made the signature, and {fault}")),
            false => fault,
        })?;
        verify(&pinned.clone().with_keys(pinned.keys().iter().cloned().chain([key])))
    }

    fn signer_among(&self, claimed: &[Certificate], now: Timestamp) -> Result<PublicKey, Error> {
        let claimed: Vec<_> = claimed.iter().map(X509::read).collect::<Result<_, _>>()?;
        let leaf = Self::leaf(&claimed)?;
        let issuers = chain::Issuers::of(leaf, &self.roots, self.intermediates.iter().chain(&claimed), now)?;
        leaf.certificate.check_dates(now)?;
        leaf.check_may_sign()?;
        issuers.validate(leaf, now, |path| {
            subject::check(&self.subjects, leaf, path.iter().any(|member| member.constrains_names))?;
            self.revocation.as_ref().map_or(Ok(()), |revocation| revocation.check(path, now))
        })?;
        leaf.key()
    }

    fn leaf(claimed: &[X509]) -> Result<&X509, Error> {
        // An end entity that has issued another is passed over here, so that the chain can be refused for that.
        let is_issuer =
            |it: &X509| claimed.iter().any(|other| !other.is_ca && other.issuer == it.subject && other != it);
        let mut leaves = claimed.iter().filter(|it| !it.is_ca && !is_issuer(it));
        let Some(leaf) = leaves.next() else {
            return Err(error!(
                UntrustedSignature,
                "expected an end-entity certificate in the signature's KeyInfo, found {}; \
                 have the peer include the one that a CA issued to it, or pin its key instead",
                if claimed.is_empty() { "no certificate" } else { "only CA certificates" }
            ));
        };
        match leaves.find(|other| *other != leaf) {
            Some(other) => Err(error!(
                UntrustedSignature,
                "expected one end-entity certificate in the signature's KeyInfo, found {leaf} and {other}"
            )),
            None => Ok(leaf),
        }
    }
}

impl fmt::Debug for Trust {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Trust")
            .field("roots", &self.roots.iter().map(|root| &root.certificate).collect::<Vec<_>>())
            .field("subjects", &self.subjects)
            .field("checks_revocation", &self.revocation.is_some())
            .finish_non_exhaustive()
    }
}
