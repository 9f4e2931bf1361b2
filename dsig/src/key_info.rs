//! Reading and writing `ds:KeyInfo`.

use alloc::vec::Vec;

use sealwax_c14n::{Cursor, Error, Writer, error, ns::DS};

use crate::crypto::{Key, RsaKey};
use crate::{Certificate, PublicKey, base64, key_file};

/// The certificates and bare RSA keys in a `ds:KeyInfo`.
///
/// A signature's own KeyInfo is unsigned, and anyone can put a key there. Trust only a KeyInfo that
/// you read from verified octets, such as one in signed metadata.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct KeyInfo {
    certificates: Vec<Certificate>,
    key_values: Vec<PublicKey>,
}

/// More than any chain needs. Each bare key costs arithmetic to load.
const MOST_KEYS: usize = 16;

/// Of an X509Certificate that is not plain base64: room for [`MOST_KEYS`] large certificates.
const MOST_PASTED_BYTES: usize = 64 << 10;

impl KeyInfo {
    /// Reads `X509Data/X509Certificate` and `KeyValue/RSAKeyValue`, and skips the rest. A certificate may be in any
    /// form of text that [`PublicKey::load_all`] takes, such as PEM.
    pub fn read(key_info: Cursor<'_, '_>) -> Result<Self, Error> {
        let mut found = Self::default();
        let mut children = key_info.children();
        while let Some(child) = children.next_child()? {
            let (is_x509_data, is_key_value) = (child.name() == (DS, "X509Data"), child.name() == (DS, "KeyValue"));
            let mut items = child.children();
            while let Some(item) = items.next_child()? {
                if is_x509_data && item.name() == (DS, "X509Certificate") {
                    found.add_certificates(item.text()?.as_bytes()).map_err(as_schema)?;
                } else if is_key_value && item.name() == (DS, "RSAKeyValue") {
                    let mut parts = item.children();
                    let modulus = base64::content(parts.expect_child((DS, "Modulus"))?, "Modulus")?;
                    let exponent = base64::content(parts.expect_child((DS, "Exponent"))?, "Exponent")?;
                    let key = RsaKey::new(&modulus, &exponent).map_err(as_schema)?;
                    found.key_values.push(PublicKey::new(Key::Rsa(key), None));
                }
                if found.certificates.len() + found.key_values.len() > MOST_KEYS {
                    return Err(error!(Limit, "a KeyInfo has more than {MOST_KEYS} certificates and keys"));
                }
            }
        }
        Ok(found)
    }

    fn add_certificates(&mut self, text: &[u8]) -> Result<(), Error> {
        match base64::decode(text).and_then(|der| Certificate::from_der(&der)) {
            Ok(certificate) => self.certificates.push(certificate),
            Err(fault) if text.len() > MOST_PASTED_BYTES => return Err(fault),
            Err(_) => {
                for part in key_file::embedded(text)? {
                    self.certificates.push(Certificate::from_der(&part.der)?);
                }
            }
        }
        Ok(())
    }

    /// Writes a `ds:KeyInfo` that holds `certificate`, and declares its own prefix.
    pub fn write(certificate: &Certificate, writer: &mut Writer) {
        writer.open("ds:KeyInfo").attribute("xmlns:ds", DS).open("ds:X509Data");
        writer.leaf("ds:X509Certificate", certificate.to_base64()).close().close();
    }

    /// The certificates, in document order.
    pub fn certificates(&self) -> &[Certificate] {
        &self.certificates
    }

    /// The keys that stand in it without a certificate.
    pub fn key_values(&self) -> &[PublicKey] {
        &self.key_values
    }
}

/// The fault is the document's, not the caller's.
fn as_schema(fault: Error) -> Error {
    error!(Schema, "in KeyInfo, {fault}")
}
