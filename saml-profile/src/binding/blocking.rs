//! Signing is written once, for keys that answer later. This runs it for keys that answer at once.

use alloc::vec::Vec;
use core::task::{Context, Poll, Waker};

use sealwax_c14n::{Error, error};
use sealwax_dsig::{AsyncSigningKey, PublicKey, SignatureAlgorithm, SigningKey};

pub(crate) struct Immediate<'k, K: ?Sized>(pub(crate) &'k K);

impl<K: SigningKey + ?Sized> AsyncSigningKey for Immediate<'_, K> {
    fn public_key(&self) -> &PublicKey {
        self.0.public_key()
    }

    async fn sign(&self, algorithm: SignatureAlgorithm, message: &[u8]) -> Result<Vec<u8>, Error> {
        self.0.sign(algorithm, message)
    }

    fn algorithm(&self) -> SignatureAlgorithm {
        self.0.algorithm()
    }
}

/// Runs a future that waits for nothing but an [`Immediate`].
pub(crate) fn run<T>(future: impl Future<Output = Result<T, Error>>) -> Result<T, Error> {
    match core::pin::pin!(future).poll(&mut Context::from_waker(Waker::noop())) {
        Poll::Ready(result) => result,
        Poll::Pending => Err(error!(External, "signing did not finish")),
    }
}
