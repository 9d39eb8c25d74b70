//! The frame of every file in a store: its format, its writer and a checksum.

use std::path::Path;

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};
use serde_json::value::RawValue;

use super::StoreError;
use crate::{NAME_AND_VERSION, digest};

pub(super) const FORMAT: u64 = 1;

/// The part that every format, present or future, starts with.
#[derive(Serialize, Deserialize)]
struct Header {
    format: u64,
    written_by: String,
}

#[derive(Serialize, Deserialize)]
struct Envelope<'a> {
    format: u64,
    written_by: String,
    /// Of the bytes of `content` as they stand in the file.
    sha256: String,
    #[serde(borrow)]
    content: &'a RawValue,
}

pub(super) fn marker() -> String {
    format!(
        "{}\n",
        serde_json::json!(Header {
            format: FORMAT,
            written_by: NAME_AND_VERSION.into()
        })
    )
}

pub(super) fn refuse_newer(path: &Path, bytes: &[u8]) -> Result<(), StoreError> {
    match serde_json::from_slice(bytes) {
        Ok(Header { format, written_by }) if format > FORMAT => Err(StoreError::Newer {
            path: path.into(),
            format,
            writer: written_by,
        }),
        _ => Ok(()),
    }
}

pub(super) fn seal(content: &impl Serialize) -> serde_json::Result<String> {
    let content = serde_json::value::to_raw_value(content)?;
    let envelope = Envelope {
        format: FORMAT,
        written_by: NAME_AND_VERSION.into(),
        sha256: digest::of_bytes(content.get()),
        content: &content,
    };
    Ok(serde_json::to_string(&envelope)? + "\n")
}

pub(super) fn unseal<T: DeserializeOwned>(path: &Path, bytes: &[u8]) -> Result<T, StoreError> {
    refuse_newer(path, bytes)?;
    let damaged = |cause: String| StoreError::Damaged {
        path: path.into(),
        cause,
    };
    let envelope: Envelope<'_> =
        serde_json::from_slice(bytes).map_err(|error| damaged(error.to_string()))?;
    if digest::of_bytes(envelope.content.get()) != envelope.sha256 {
        return Err(damaged("its checksum is wrong".into()));
    }
    serde_json::from_str(envelope.content.get()).map_err(|error| damaged(error.to_string()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_cut_or_changed_byte_gives_another_value() {
        let value = [0.9737827614919595, 7.078806557302493e-44];
        let sealed = seal(&value).unwrap().trim_end().as_bytes().to_vec();
        let open = |bytes: &[u8]| unseal::<[f64; 2]>(Path::new("record"), bytes).ok();
        assert_eq!(open(&sealed), Some(value));
        for index in 0..sealed.len() {
            assert_eq!(open(&sealed[..index]), None);
            let mut changed = sealed.clone();
            changed[index] ^= 1;
            assert!(open(&changed).is_none_or(|found| found == value));
        }
    }
}
