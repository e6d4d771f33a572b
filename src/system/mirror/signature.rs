//! The OpenPGP signature on a package list's checksum.
//!
//! Trust lies with a primary key, and passes to each signing subkey that it has bound and not
//! revoked. Dates do not count: TeX Live moves its subkey's expiry each year, so any copy soon
//! looks expired, and a frozen release keeps its old signature for good.

use std::fs;

use super::MirrorError;
use super::openpgp::{self, Claim, Key, Packet, Signature};

/// The public key `C78B 82D8 C795 12F7 9CC0 D7C8 0D5E 5D91 06BA B6BC`.
const OF_TEX_LIVE: &[u8] = include_bytes!("texlive.asc");
/// Each may have to be checked against each, so a stranger's file is read only this far.
const MAX_PACKETS: usize = 200;

/// The text of the trusted keys. It is parsed only when there is a list to verify.
#[derive(Clone, Debug)]
pub enum SigningKey {
    OfTexLive,
    Other { path: String, text: Vec<u8> },
}

#[derive(Debug, PartialEq, Eq, thiserror::Error)]
pub enum Refusal {
    #[error("it is not an OpenPGP signature")]
    Unreadable,
    #[error("the trusted key has not made it, or the list has been changed since")]
    NotByTrustedKey,
}

#[derive(Default)]
pub struct TrustedKeys {
    primaries: Vec<Key>,
    /// Whatever their source says that they belong to.
    subkeys: Vec<Key>,
    statements: Vec<Signature>,
}

impl SigningKey {
    pub fn in_file(path: &str) -> Result<Self, MirrorError> {
        let text = fs::read(path).map_err(|cause| MirrorError::BadKey {
            path: path.to_owned(),
            cause: cause.to_string(),
        })?;

        let path = path.to_owned();
        Ok(Self::Other { path, text })
    }

    /// Tells keys apart. TeX Live's stays the same if a later rtex has a newer copy.
    pub fn identity(&self) -> &[u8] {
        match self {
            Self::OfTexLive => &[],
            Self::Other { text, .. } => text,
        }
    }

    pub fn parse(&self) -> Result<TrustedKeys, MirrorError> {
        let (path, text) = match self {
            Self::OfTexLive => ("of TeX Live", OF_TEX_LIVE),
            Self::Other { path, text } => (path.as_str(), text.as_slice()),
        };

        let keys = TrustedKeys::all_in(text);
        if keys.primaries.is_empty() {
            return Err(MirrorError::BadKey {
                path: path.to_owned(),
                cause: "it holds no OpenPGP public key".to_owned(),
            });
        }
        Ok(keys)
    }
}

impl TrustedKeys {
    fn all_in(file: &[u8]) -> Self {
        let mut keys = Self::default();
        for packet in openpgp::packets(file).into_iter().take(MAX_PACKETS) {
            match packet {
                Packet::PrimaryKey(key) => keys.primaries.push(key),
                Packet::Subkey(key) => keys.subkeys.push(key),
                Packet::Signature(statement) => keys.statements.push(statement),
            }
        }
        keys
    }

    /// Takes in the subkeys of a stranger's `keyring`. Like all, they count only if a trusted key
    /// has bound them.
    pub fn add_subkeys(&mut self, keyring: &[u8]) {
        let claimed = Self::all_in(keyring);
        self.subkeys.extend(claimed.subkeys);
        self.statements.extend(claimed.statements);
    }

    pub fn verify(&self, signed: &[u8], signature_file: &[u8]) -> Result<(), Refusal> {
        let signatures = Self::all_in(signature_file).statements;
        if signatures.is_empty() {
            return Err(Refusal::Unreadable);
        }

        let has_signed = |key: &Key| {
            signatures
                .iter()
                .any(|one| one.proves(Claim::File, signed, key))
        };
        let is_valid = self.primaries.iter().any(has_signed)
            || self
                .subkeys
                .iter()
                .any(|key| has_signed(key) && self.may_sign(key));
        is_valid.then_some(()).ok_or(Refusal::NotByTrustedKey)
    }

    fn may_sign(&self, subkey: &Key) -> bool {
        self.primaries.iter().any(|primary| {
            let both = [primary.as_signed(), subkey.as_signed()].concat();
            let binds = |statement: &Signature| {
                statement.lets_key_sign && statement.proves(Claim::SubkeyBinding, &both, primary)
            };
            let revokes =
                |statement: &Signature| statement.proves(Claim::SubkeyRevocation, &both, primary);

            self.statements.iter().any(binds) && !self.statements.iter().any(revokes)
        })
    }
}

#[cfg(test)]
mod tests {
    use ring::digest::{SHA1_FOR_LEGACY_USE_ONLY, digest};

    use super::*;

    fn fingerprint(key: &Key) -> String {
        let hash = digest(&SHA1_FOR_LEGACY_USE_ONLY, &key.as_signed());
        hash.as_ref()
            .iter()
            .map(|byte| format!("{byte:02X}"))
            .collect()
    }

    #[test]
    fn the_embedded_key_is_tex_lives_and_one_of_its_subkeys_may_sign() {
        let keys = SigningKey::OfTexLive.parse().unwrap();
        let primaries: Vec<_> = keys.primaries.iter().map(fingerprint).collect();
        assert_eq!(primaries, ["C78B82D8C79512F79CC0D7C80D5E5D9106BAB6BC"]);

        let signing = keys.subkeys.iter().filter(|subkey| keys.may_sign(subkey));
        let signing: Vec<_> = signing.map(fingerprint).collect();
        assert_eq!(signing, ["D8F2F86057A857E42A88106A4CE1877E19438C70"]);
    }

    #[test]
    fn fuzz_keyrings() {
        let genuine = TrustedKeys::all_in(OF_TEX_LIVE);
        crate::base::fuzzing::with_mutants(&[OF_TEX_LIVE], |keyring| {
            let mut keys = TrustedKeys {
                primaries: genuine.primaries.clone(),
                ..TrustedKeys::default()
            };
            keys.add_subkeys(keyring);

            for subkey in keys.subkeys.iter().filter(|subkey| keys.may_sign(subkey)) {
                assert!(genuine.subkeys.contains(subkey));
            }
            assert!(genuine.verify(b"list", keyring).is_err());
        });
    }
}
