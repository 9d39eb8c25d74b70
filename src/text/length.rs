//! Lengths of a stream: `2^33`, `8GiB`, `16TB`.

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Serialize};

use super::number::{NumberError, parse_integer, scale};

const PREFIXES: [&str; 7] = ["", "K", "M", "G", "T", "P", "E"];

/// A power of two of bytes, from 2^16 to 2^50: the lengths at which long streams are judged.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(transparent)]
pub(crate) struct Length {
    log2: u32,
}

impl Length {
    pub(crate) const MIN: Self = Self { log2: 16 };
    pub(crate) const MAX: Self = Self { log2: 50 };
    /// Where the paper stops.
    pub(crate) const PAPER: Self = Self { log2: 44 };

    /// The last power of two in `bytes`. For a short source it is under [`MIN`](Self::MIN).
    pub(crate) fn within(bytes: u64) -> Self {
        let log2 = bytes.max(1).ilog2();
        Self { log2 }
    }

    pub(crate) fn log2(self) -> u32 {
        self.log2
    }

    pub(crate) const fn bytes(self) -> u64 {
        1 << self.log2
    }
}

impl fmt::Display for Length {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&describe_bytes(self.bytes()))
    }
}

impl FromStr for Length {
    type Err = NumberError;

    /// `TB` and `TiB` are both 2^40, as in the paper and in PractRand.
    fn from_str(text: &str) -> Result<Self, NumberError> {
        let bytes = parse_bytes(text)?;
        let refuse = |problem| Err(NumberError::new(text, problem));
        if bytes < Self::MIN.bytes().into() {
            refuse("is under the least length, 2^16 bytes; write a length as in 2^33 or 8GiB")
        } else if bytes > Self::MAX.bytes().into() {
            refuse("is over the greatest length, 2^50 bytes")
        } else if !bytes.is_power_of_two() {
            refuse(
                "is not a power of two, such as 2^33 or 8GiB; long streams are judged at those alone",
            )
        } else {
            Ok(Self {
                log2: bytes.ilog2(),
            })
        }
    }
}

/// In a form that [`parse_bytes`] reads back: `2^33`, or else in decimal.
pub(crate) fn spell_bytes(bytes: u64) -> String {
    if bytes.is_power_of_two() {
        format!("2^{}", bytes.ilog2())
    } else {
        bytes.to_string()
    }
}

/// Such as `2^33 bytes (8 GiB)` or `3997696 bytes (3.81 MiB)`.
pub(crate) fn describe_bytes(bytes: u64) -> String {
    let power = bytes.max(1 << 10).ilog2() / 10;
    let units = bytes as f64 / (1_u64 << (10 * power)) as f64;
    let (units, prefix) = ((100.0 * units).round() / 100.0, PREFIXES[power as usize]);
    format!("{} bytes ({units} {prefix}iB)", spell_bytes(bytes))
}

/// Any number of bytes, written as a [`Length`] is.
pub(crate) fn parse_bytes(text: &str) -> Result<u128, NumberError> {
    let upper = text.trim().to_ascii_uppercase();
    if upper.starts_with("0X") {
        return parse_integer(text);
    }
    let number = upper.trim_end_matches(|c: char| c.is_ascii_alphabetic());
    let unit = &upper[number.len()..];
    let names = |prefix| ["", "B", "IB", "BYTES"].map(|suffix| format!("{prefix}{suffix}"));
    let Some(power) = PREFIXES
        .iter()
        .position(|prefix| names(prefix).iter().any(|name| name == unit))
    else {
        return Err(NumberError::new(
            text,
            "is not a length such as 2^33, 8GiB or 16TB",
        ));
    };
    let factor = 1 << (10 * power);
    if power > 0 && number.contains('.') {
        return scale(number, factor).map_err(|problem| NumberError::new(text, problem));
    }
    Ok(parse_integer(number)?.saturating_mul(factor))
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[test]
    fn sixteen_terabytes_is_the_papers_limit() {
        for form in [
            "16TB",
            "16 TiB",
            "16tb",
            "16T",
            "2^44",
            "2^44 bytes",
            "2^14GB",
            "17_592_186_044_416",
        ] {
            assert_eq!(form.parse(), Ok(Length::PAPER), "{form}");
        }
        assert_eq!(Length::PAPER.to_string(), "2^44 bytes (16 TiB)");
        assert_eq!("0.5GB".parse(), Ok(Length { log2: 29 }));
    }

    #[test]
    fn errors_name_the_cause() {
        let cases = [
            ("44", "under the least"),
            ("2^51", "over the greatest"),
            ("1e9", "power of two"),
            ("8Gbit", "not a length"),
            ("1,5GB", "ambiguous"),
        ];
        for (text, cause) in cases {
            let message = text.parse::<Length>().unwrap_err().to_string();
            assert!(message.contains(cause), "{message}");
        }
    }

    proptest! {
        #![proptest_config(crate::properties::seeded(2000))]

        #[test]
        fn every_length_reads_back_in_both_forms(log2 in 16..=50u32) {
            let shown = Length { log2 }.to_string();
            for form in shown.trim_end_matches(')').split('(') {
                prop_assert_eq!(form.parse(), Ok(Length { log2 }));
            }
        }

        #[test]
        fn any_text_is_refused_or_in_range(text in "[0-9^eE_.,+ xé-]{0,12}[KMGTPEiBb]{0,3}") {
            if let Ok(length) = text.parse::<Length>() {
                prop_assert!((Length::MIN..=Length::MAX).contains(&length));
            }
        }
    }
}
