//! gzip, xz and zstd, each with any number of members, and with their checksums checked.

use std::io::{self, BufRead, BufReader, Read};

use flate2::bufread::MultiGzDecoder;
use lzma_rust2::XzReader;
use ruzstd::decoding::errors::{FrameDecoderError, ReadFrameHeaderError};
use ruzstd::decoding::{BlockDecodingStrategy, FrameDecoder};

use super::{BoxedRead, Peeked, invalid, sniff};

/// The largest dictionary or window. `xz -9` takes 64 MiB, and `zstd --ultra -22` this.
const WINDOW_LIMIT_MIB: u32 = 128;
const MOST_LAYERS: usize = 2;

#[derive(Clone, Copy)]
enum Compression {
    Gzip,
    Xz,
    Zstd,
}

impl Compression {
    fn of(head: &[u8]) -> Option<Self> {
        match head {
            // The three top flags are reserved.
            [0x1f, 0x8b, 8, 0..0x20, ..] => Some(Self::Gzip),
            [0xfd, b'7', b'z', b'X', b'Z', 0, ..] => Some(Self::Xz),
            // The second is a short frame to be skipped, with which `pzstd` starts.
            [0x28, 0xb5, 0x2f, 0xfd, ..] | [0x50..=0x5f, 0x2a, 0x4d, 0x18, _, _, 0, 0, ..] => {
                Some(Self::Zstd)
            }
            _ => None,
        }
    }

    fn name(self) -> &'static str {
        match self {
            Self::Gzip => "gzip",
            Self::Xz => "xz",
            Self::Zstd => "zstd",
        }
    }

    fn reader(self, input: Peeked<BoxedRead>) -> BoxedRead {
        let input = BufReader::with_capacity(1 << 16, input);
        match self {
            Self::Gzip => Box::new(MultiGzDecoder::new(input)),
            Self::Xz => {
                // One more MiB is for the decoder's tables.
                let limit_kib = (WINDOW_LIMIT_MIB + 1) << 10;
                Box::new(XzReader::new_mem_limit(input, true, limit_kib))
            }
            Self::Zstd => {
                let mut decoder = FrameDecoder::new();
                decoder.set_max_window_size(u64::from(WINDOW_LIMIT_MIB) << 20);
                Box::new(ZstdFrames {
                    input,
                    decoder,
                    is_in_frame: false,
                })
            }
        }
    }
}

pub(super) fn is_compressed(head: &[u8]) -> bool {
    Compression::of(head).is_some()
}

/// What is inside every layer of compression. `as_raw` is the syntax that leaves it compressed.
pub(super) fn open(input: BoxedRead, as_raw: &str) -> io::Result<Peeked<BoxedRead>> {
    let (mut input, mut layers) = (Peeked::new(input), 0);
    while let Some(compression) = Compression::of(input.peek(sniff::SAMPLE)) {
        if layers == MOST_LAYERS {
            return Err(invalid(format!(
                "it is compressed more than {MOST_LAYERS} times over, which is the limit"
            )));
        }
        layers += 1;
        input = Peeked::new(Box::new(Explained {
            inner: compression.reader(input),
            compression,
            as_raw: Some(as_raw.to_owned()),
        }));
    }
    input.check()?;
    Ok(input)
}

/// Puts a decompressor's errors in a user's terms.
struct Explained {
    inner: BoxedRead,
    compression: Compression,
    /// Until some data have come: raw values can start like a header, by chance.
    as_raw: Option<String>,
}

impl Read for Explained {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        let name = self.compression.name();
        let outcome = self.inner.read(out).map_err(|error| {
            let remedy = self.as_raw.as_ref();
            let remedy = remedy.map(|raw| format!("; if they are raw values, write `{raw}`"));
            invalid(match error.kind() {
                io::ErrorKind::OutOfMemory => format!(
                    "its {name} data need more memory than the limit, a window of {WINDOW_LIMIT_MIB} MiB; decompress them first"
                ),
                _ => format!(
                    "its {name} data are damaged or cut short ({error}){}",
                    remedy.unwrap_or_default()
                ),
            })
        });
        self.as_raw = None;
        outcome
    }
}

/// The crate's own reader stops after one frame, and compares no checksum.
struct ZstdFrames<R> {
    input: R,
    decoder: FrameDecoder,
    is_in_frame: bool,
}

impl<R: BufRead> ZstdFrames<R> {
    fn start_frame(&mut self) -> io::Result<()> {
        match self.decoder.reset(&mut self.input) {
            Ok(()) => self.is_in_frame = true,
            Err(FrameDecoderError::ReadFrameHeaderError(ReadFrameHeaderError::SkipFrame {
                length,
                ..
            })) => {
                let mut skipped = (&mut self.input).take(length.into());
                if io::copy(&mut skipped, &mut io::sink())? < length.into() {
                    return Err(io::ErrorKind::UnexpectedEof.into());
                }
            }
            Err(FrameDecoderError::WindowSizeTooBig { .. }) => {
                return Err(io::ErrorKind::OutOfMemory.into());
            }
            Err(error) => return Err(io::Error::other(error)),
        }
        Ok(())
    }
}

impl<R: BufRead> Read for ZstdFrames<R> {
    fn read(&mut self, out: &mut [u8]) -> io::Result<usize> {
        loop {
            if !self.is_in_frame {
                if self.input.fill_buf()?.is_empty() {
                    return Ok(0);
                }
                self.start_frame()?;
            } else if self.decoder.can_collect() > 0 {
                return self.decoder.read(out);
            } else if self.decoder.is_finished() {
                let stored = self.decoder.get_checksum_from_data();
                if stored.is_some() && stored != self.decoder.get_calculated_checksum() {
                    return Err(io::Error::other("the checksum does not match"));
                }
                self.is_in_frame = false;
            } else {
                let one_block = BlockDecodingStrategy::UptoBlocks(1);
                let decoded = self.decoder.decode_blocks(&mut self.input, one_block);
                decoded.map_err(io::Error::other)?;
            }
        }
    }
}
