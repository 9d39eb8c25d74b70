//! A run as bytes: a signature, the version, then LEB128 numbers in a fixed order.

use super::track::Track;
use super::{Fold, LongRun, MIN_BYTES, VERSION};
use crate::backend::Backend;

const SIGNATURE: &[u8] = b"longrun ";

/// No run gets this far, and up to here no count or key can overflow.
const MAX_BYTES: u64 = 1 << 58;

/// Why a checkpoint cannot be resumed.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum CheckpointError {
    /// The bytes are something else.
    #[error("this is not a checkpoint of longrun")]
    Foreign,
    /// Another version of the battery wrote it, whose statistics differ.
    #[error("the checkpoint is of longrun version {0}, and this is version {VERSION}")]
    Version(String),
    /// It was cut short or altered.
    #[error("the longrun checkpoint is damaged: {0}")]
    Damaged(&'static str),
}

impl LongRun {
    /// All that the run knows, in bytes that depend on the stream and the fold alone.
    pub fn checkpoint(&self) -> Vec<u8> {
        let mut out = Writer([SIGNATURE, VERSION.as_bytes(), b"\n"].concat());
        out.number(self.fold as u64);
        out.number(self.bytes / MIN_BYTES);
        self.tracks.iter().for_each(|track| track.save(&mut out));
        out.0
    }

    /// The run that wrote `checkpoint`.
    ///
    /// # Errors
    /// If the bytes are not a checkpoint of this version, or contradict themselves. They carry
    /// no checksum, so some damage goes unseen.
    pub fn resume(checkpoint: &[u8], backend: Backend) -> Result<Self, CheckpointError> {
        let mut input = Reader(after_header(checkpoint)?);
        let fold = Fold::ALL[input.at_most(Fold::ALL.len() as u64 - 1)? as usize];
        let bytes = input.at_most(MAX_BYTES / MIN_BYTES)? * MIN_BYTES;
        let load = |&bits| Track::load(bits, bytes, &mut input);
        let tracks = fold.bits().iter().map(load).collect::<Result<_, _>>()?;
        if !input.0.is_empty() {
            return Err(CheckpointError::Damaged("bytes follow its end"));
        }
        Ok(Self {
            fold,
            backend,
            bytes,
            tracks,
        })
    }
}

fn after_header(checkpoint: &[u8]) -> Result<&[u8], CheckpointError> {
    let rest = checkpoint
        .strip_prefix(SIGNATURE)
        .ok_or(CheckpointError::Foreign)?;
    let end = rest.iter().take(16).position(|&byte| byte == b'\n');
    let (version, rest) = rest.split_at(end.ok_or(CheckpointError::Foreign)?);
    if version == VERSION.as_bytes() {
        Ok(&rest[1..])
    } else {
        Err(CheckpointError::Version(version.escape_ascii().to_string()))
    }
}

pub(super) struct Writer(Vec<u8>);

impl Writer {
    pub(super) fn number(&mut self, mut number: u64) {
        while number >= 0x80 {
            self.0.push(number as u8 | 0x80);
            number >>= 7;
        }
        self.0.push(number as u8);
    }

    /// Writes `number - previous`, with its sign in the lowest bit.
    pub(super) fn difference(&mut self, previous: u64, number: u64) {
        self.number(number.abs_diff(previous) << 1 | u64::from(number < previous));
    }
}

pub(super) struct Reader<'a>(&'a [u8]);

const OUT_OF_RANGE: CheckpointError = CheckpointError::Damaged("a number is out of range");

impl Reader<'_> {
    pub(super) fn at_most(&mut self, greatest: u64) -> Result<u64, CheckpointError> {
        let mut number = 0;
        for shift in (0..63).step_by(7) {
            let byte = self.0.split_off_first();
            let byte = *byte.ok_or(CheckpointError::Damaged("it ends early"))?;
            number |= u64::from(byte & 0x7f) << shift;
            if byte < 0x80 {
                return (number <= greatest).then_some(number).ok_or(OUT_OF_RANGE);
            }
        }
        Err(OUT_OF_RANGE)
    }

    /// Reads the number that was written as a difference from `previous`.
    pub(super) fn difference(&mut self, previous: u64) -> Result<u64, CheckpointError> {
        let coded = self.at_most(u64::MAX)?;
        let number = match coded & 1 {
            0 => previous.checked_add(coded >> 1),
            _ => previous.checked_sub(coded >> 1),
        };
        number.ok_or(OUT_OF_RANGE)
    }
}
