//! Reading private keys, and the files that hold their passwords.

use std::path::{Path, PathBuf};

use clap::Args;
use sealwax_saml::c14n::error;
use sealwax_saml::{Error, PrivateKey};

use crate::input::with_file;

#[derive(Args)]
pub(crate) struct PasswordArgs {
    /// The password of a PKCS#12 or encrypted PKCS#8 key, less its line end; once for all keys, or once for each
    #[arg(long, value_name = "FILE")]
    key_password_file: Vec<PathBuf>,
}

impl PasswordArgs {
    pub(crate) fn key(&self, path: &Path, certificate: Option<&Path>) -> Result<PrivateKey, Error> {
        let key = load(path, self.passwords(1)?.first())?;
        match certificate {
            // A PKCS#12 file has brought its certificate already.
            Some(same)
                if (same == path
                    || same.canonicalize().is_ok_and(|same| path.canonicalize().is_ok_and(|it| it == same)))
                    && key.public_key().certificate().is_some() =>
            {
                Ok(key)
            }
            Some(path) => with_file(path, |bytes| key.with_certificate(bytes)),
            None => Ok(key),
        }
    }

    pub(crate) fn keys(&self, paths: &[PathBuf]) -> Result<Vec<PrivateKey>, Error> {
        let passwords = self.passwords(paths.len())?;
        paths.iter().enumerate().map(|(index, path)| load(path, passwords.get(index).or(passwords.first()))).collect()
    }

    fn passwords(&self, keys: usize) -> Result<Vec<String>, Error> {
        let files = self.key_password_file.len();
        if files > 1 && files != keys {
            return Err(error!(
                Config,
                "give --key-password-file once, or once for each key; found {files} for {keys}"
            ));
        }
        self.key_password_file.iter().map(|path| with_file(path, password)).collect()
    }
}

fn load(path: &Path, password: Option<&String>) -> Result<PrivateKey, Error> {
    with_file(path, |bytes| match password {
        Some(password) => PrivateKey::load_with_password(bytes, password),
        None => PrivateKey::load(bytes),
    })
}

/// The one line of a file. Windows PowerShell writes UTF-16.
fn password(bytes: &[u8]) -> Result<String, Error> {
    let utf16 = |unit: fn([u8; 2]) -> u16| match bytes.as_chunks() {
        (pairs, []) => String::from_utf16(&pairs.iter().copied().map(unit).collect::<Vec<_>>()).ok(),
        _ => None,
    };
    let text = match bytes {
        [0xFF, 0xFE, ..] => utf16(u16::from_le_bytes),
        [0xFE, 0xFF, ..] => utf16(u16::from_be_bytes),
        _ => String::from_utf8(bytes.into()).ok(),
    };
    let text = text.filter(|text| !text.contains('\0')).ok_or_else(|| {
        error!(Config, "expected a password in UTF-8, or in UTF-16 with a byte order mark; save it as UTF-8")
    })?;
    let text = text.strip_prefix('\u{FEFF}').unwrap_or(&text);
    let (line, rest) = text.split_once(['\r', '\n']).unwrap_or((text, ""));
    if !rest.trim().is_empty() {
        return Err(error!(Config, "expected only the password, on one line, found several lines"));
    }
    Ok(line.into())
}
