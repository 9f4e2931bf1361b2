//! The EncryptionMethod of an EncryptedKey (XML Encryption 1.1, section 5.5.2).

use alloc::{string::String, vec::Vec};

use sealwax_c14n::ns::{DS, XENC, XENC11};
use sealwax_c14n::{Cursor, Error, Quoted, Writer, error};
use sealwax_dsig::Allowed;
use sealwax_dsig::DigestAlgorithm::{self, Sha1, Sha256, Sha384, Sha512};

use crate::encrypted::{algorithm, binary, set_once};

/// Has MGF1 with SHA-1, whatever its digest.
const MGF1P: &str = "http://www.w3.org/2001/04/xmlenc#rsa-oaep-mgf1p";
const OAEP_11: &str = "http://www.w3.org/2009/xmlenc11#rsa-oaep";

/// The parameters of RSAES-OAEP. SHA-1 needs no opt-in here: OAEP does not rest on collision resistance.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Oaep {
    digest: DigestAlgorithm,
    mask: DigestAlgorithm,
    label: Vec<u8>,
}

impl Oaep {
    /// The hash of the label.
    pub fn digest(&self) -> DigestAlgorithm {
        self.digest
    }

    /// The hash of MGF1.
    pub fn mask(&self) -> DigestAlgorithm {
        self.mask
    }

    /// The content of `OAEPparams`, which is nearly always empty.
    pub fn label(&self) -> &[u8] {
        &self.label
    }

    pub(crate) fn read(method: Cursor<'_, '_>) -> Result<Self, Error> {
        let may_choose_mask = algorithm(&method, |uri| match uri {
            MGF1P => Ok(false),
            OAEP_11 => Ok(true),
            _ => Err(error!(
                UnsupportedAlgorithm,
                "the key transport {} is not supported; switch the sender to RSA-OAEP",
                Quoted::new(uri)
            )),
        })?;
        let (mut digest, mut mask, mut label) = (None, None, None);
        let mut children = method.children();
        while let Some(child) = children.next_child()? {
            match child.name() {
                (DS, "DigestMethod") => set_once(&mut digest, child, |it| algorithm(&it, DigestAlgorithm::from_uri))?,
                (XENC11, "MGF") if may_choose_mask => set_once(&mut mask, child, |it| algorithm(&it, mask_from_uri))?,
                (XENC, "OAEPparams") => set_once(&mut label, child, binary)?,
                _ => {}
            }
        }
        Ok(Self { digest: digest.unwrap_or(Sha1), mask: mask.unwrap_or(Sha1), label: label.unwrap_or_default() })
    }
}

/// Refuses the key transport that masks with `mask`, if it is banned.
pub(crate) fn check_ban(mask: DigestAlgorithm, allowed: Allowed) -> Result<(), Error> {
    allowed.check_ban(if mask == Sha1 { "rsa-oaep-mgf1p" } else { "rsa-oaep" }.parse()?)
}

/// Writes the method that has `hash` as both its digest and its mask. `xenc` and `ds` must be in scope.
pub(crate) fn write(hash: DigestAlgorithm, writer: &mut Writer) {
    writer.open("xenc:EncryptionMethod").attribute("Algorithm", if hash == Sha1 { MGF1P } else { OAEP_11 });
    writer.open("ds:DigestMethod").attribute("Algorithm", hash.uri()).close();
    if hash != Sha1 {
        writer.open("xenc11:MGF").attribute("xmlns:xenc11", XENC11).attribute("Algorithm", mask_uri(hash)).close();
    }
    writer.close();
}

fn mask_uri(hash: DigestAlgorithm) -> String {
    alloc::format!("{XENC11}mgf1{hash}")
}

fn mask_from_uri(uri: &str) -> Result<DigestAlgorithm, Error> {
    [Sha1, Sha256, Sha384, Sha512].into_iter().find(|&hash| mask_uri(hash) == uri).ok_or_else(|| {
        error!(
            UnsupportedAlgorithm,
            "the mask function {} is not supported; use MGF1 with SHA-1, SHA-256, SHA-384 or SHA-512",
            Quoted::new(uri)
        )
    })
}
