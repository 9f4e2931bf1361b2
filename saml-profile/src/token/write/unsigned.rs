//! The last step of writing anything.

use alloc::{boxed::Box, string::String};
use core::fmt;

use sealwax_c14n::{Document, Error, Limits, error};
use sealwax_dsig::{Allow, AsyncSigningKey, PublicKey, Signer, SigningKey};

use crate::binding::blocking::{self, Immediate};

type Finish<T> = Box<dyn FnOnce(String, &PublicKey) -> Result<T, Error> + Send + Sync>;

/// XML that becomes a `T` once it is signed. There is no way to send it unsigned.
#[must_use = "nothing is made until it is signed"]
pub struct Unsigned<T> {
    xml: String,
    signer: Signer,
    finish: Finish<T>,
}

impl<T> Unsigned<T> {
    pub(super) fn new(
        xml: String,
        signer: Signer,
        finish: impl FnOnce(String, &PublicKey) -> Result<T, Error> + Send + Sync + 'static,
    ) -> Self {
        Self { xml, signer, finish: Box::new(finish) }
    }

    /// Adds opt-ins, without which SHA-1 and small keys do not sign.
    pub fn allowing(self, allows: impl IntoIterator<Item = Allow>) -> Self {
        Self { signer: self.signer.allowing(allows), ..self }
    }

    /// Also signs these prefixes' declarations, such as the `xs` in a payload's `xsi:type="xs:string"`.
    pub fn with_prefix_list(self, list: impl Into<String>) -> Self {
        Self { signer: self.signer.with_prefix_list(list), ..self }
    }

    /// Signs it.
    pub fn sign(self, key: &(impl SigningKey + ?Sized)) -> Result<T, Error> {
        blocking::run(self.sign_async(&Immediate(key)))
    }

    /// As [`sign`](Self::sign), with a key that answers later.
    pub async fn sign_async(self, key: &impl AsyncSigningKey) -> Result<T, Error> {
        let signed = self.signer.sign_async(&Document::from_text(self.xml, Limits::metadata())?, key).await?;
        let signed = String::from_utf8(signed).map_err(|_| error!(Encoding, "the signed XML is not UTF-8"))?;
        (self.finish)(signed, key.public_key())
    }
}

impl<T> fmt::Debug for Unsigned<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Unsigned").finish_non_exhaustive()
    }
}
