//! Without the `encryption` feature, every encrypted element is refused.

use core::marker::PhantomData;

use sealwax_c14n::{Cursor, Error, error};
use sealwax_dsig::{PublicKey, Timestamp};
use sealwax_schemas::Validator;

use super::OpenedAssertion;
use crate::trust::peer::Peer;
use crate::trust::verified::Verified;

pub(crate) type Cipher = core::convert::Infallible;

#[derive(Clone, Debug, Default)]
pub(crate) struct DecryptionKeys(Option<PublicKey>);

impl DecryptionKeys {
    pub(crate) fn public_keys(&self) -> impl Iterator<Item = &PublicKey> {
        self.0.iter()
    }
}

pub(crate) struct Opener<'a>(PhantomData<&'a Peer>);

impl<'a> Opener<'a> {
    pub(crate) fn new(_: &'a DecryptionKeys, _: &'a Peer, _: Validator, _: Timestamp) -> Self {
        Self(PhantomData)
    }

    pub(crate) fn cipher(&self) -> Option<Cipher> {
        None
    }

    pub(crate) fn open(
        &mut self,
        _: &Verified<'_>,
        container: Cursor<'_, '_>,
        _: (&str, &str),
    ) -> Result<Verified<'static>, Error> {
        Err(refusal(container))
    }

    pub(crate) fn open_assertion(
        &mut self,
        container: Cursor<'_, '_>,
        _: Option<(&Verified<'_>, Cursor<'_, '_>)>,
    ) -> Result<OpenedAssertion, Error> {
        Err(refusal(container))
    }
}

fn refusal(container: Cursor<'_, '_>) -> Error {
    error!(Decryption, "the message has {}, and this build lacks the \"encryption\" feature", container.element())
}
