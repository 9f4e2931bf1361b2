//! Trust through certificate chains, with certificates, CRLs and OCSP responses made on the spot.

mod authority;
mod chains;
mod crls;
mod loading;
mod ocsp;
mod pins;
mod pss;
mod subjects;

use sealwax_c14n::{Writer, ns::DS};
use sealwax_dsig::pkix::Trust;
use sealwax_dsig::{Document, Error, ErrorCode, KeyInfo, PublicKey, Timestamp, base64};
use sealwax_tests::assert_refused;

use crate::authority::*;

const HOST: &str = "sts.example.org";

fn now() -> Timestamp {
    "2030-06-01T00:00:00Z".parse().unwrap()
}

fn root() -> Cert {
    Cert::ca("Root", "idp")
}

fn intermediate() -> Cert {
    Cert::ca("Intermediate", "other").by(&root())
}

/// Directly under the root, unless it is given another issuer.
fn leaf() -> Cert {
    Cert::new("Signer", "sp").with(hosts(&[HOST])).by(&root())
}

fn trusting(root: &Cert) -> Trust {
    Trust::new([root.der()], ["CN=Signer".parse().unwrap()]).unwrap()
}

fn key_info(certificates: &[Vec<u8>]) -> Result<KeyInfo, Error> {
    let mut writer = Writer::new();
    writer.open("KeyInfo").attribute("xmlns", DS).open("X509Data");
    for der in certificates {
        writer.leaf("X509Certificate", base64::encode(der));
    }
    KeyInfo::read(Document::new(writer.finish()?.as_bytes())?.reader().root()?)
}

fn signer(trust: &Trust, chain: &[&Cert]) -> Result<PublicKey, Error> {
    trust.signer(&key_info(&chain.iter().map(|cert| cert.der()).collect::<Vec<_>>()).unwrap(), now())
}

/// The first of `chain` is the leaf.
#[track_caller]
fn assert_trusted(trust: &Trust, chain: &[&Cert]) {
    assert_eq!(&signer(trust, chain).unwrap(), key(chain[0].key).public_key());
}

#[track_caller]
fn assert_untrusted(trust: &Trust, chain: &[&Cert], reason: &str) {
    let message = assert_refused(signer(trust, chain), ErrorCode::UntrustedSignature);
    assert!(message.contains(reason), "{message}");
}
