//! Whole numbers in the forms `1000`, `1_000`, `1e3`, `10^3`, `0x3e8` and `2^47-115`.

/// Text that is not the number asked for.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("`{}` {problem}", text.escape_debug())]
pub struct NumberError {
    text: String,
    problem: &'static str,
}

impl NumberError {
    pub(crate) fn new(text: &str, problem: &'static str) -> Self {
        let text = text.trim().chars().take(60).collect();
        Self { text, problem }
    }
}

const MALFORMED: &str = "is not a whole number such as 1000, 1_000, 1e3, 10^3 or 2^47-115";
const FRACTIONAL: &str = "is not a whole number";
const AMBIGUOUS: &str =
    "is ambiguous: a point or comma may mark decimals or group digits; use `_` to group them";
const NEGATIVE: &str = "is negative";
pub(super) const TOO_LARGE: &str = "is too large";

/// Reads a count or a position, exactly.
///
/// ```
/// use wordcrush::text::parse_count;
/// assert_eq!(parse_count("1e9"), parse_count("10^9"));
/// assert_eq!(parse_count("2^42 + 12345"), Ok(4_398_046_523_449));
/// ```
pub fn parse_count(text: &str) -> Result<u64, NumberError> {
    u64::try_from(parse_integer(text)?).map_err(|_| NumberError::new(text, TOO_LARGE))
}

/// Reads a sum or difference of terms, wide enough for a modulus of 2^64.
pub(crate) fn parse_integer(text: &str) -> Result<u128, NumberError> {
    sum(&text.trim().to_ascii_lowercase()).map_err(|problem| NumberError::new(text, problem))
}

fn sum(text: &str) -> Result<u128, &'static str> {
    if text.starts_with('-') {
        return Err(NEGATIVE);
    }
    let text = if text.contains("0x") {
        text.to_owned()
    } else if text.contains("e-") {
        return Err(FRACTIONAL);
    } else {
        text.replace("e+", "e")
    };
    let (mut added, mut taken) = (0u128, 0u128);
    for addend in text.split('+') {
        for (index, part) in addend.split('-').enumerate() {
            let side = if index == 0 { &mut added } else { &mut taken };
            *side = side.checked_add(term(part)?).ok_or(TOO_LARGE)?;
        }
    }
    added.checked_sub(taken).ok_or(NEGATIVE)
}

fn term(text: &str) -> Result<u128, &'static str> {
    let text = text.trim();
    if let Some(hex) = text.strip_prefix("0x") {
        digits(hex, 16)
    } else if let Some((base, exponent)) = text.split_once('^').or_else(|| text.split_once("**")) {
        power(digits(base, 10)?, digits(exponent, 10)?)
    } else if let Some((mantissa, exponent)) = text.split_once('e') {
        scale(mantissa, power(10, digits(exponent, 10)?)?)
    } else {
        digits(text, 10)
    }
}

/// A decimal fraction such as `1.5` times `factor`, if that is whole.
pub(super) fn scale(decimal: &str, factor: u128) -> Result<u128, &'static str> {
    let (whole, fraction) = decimal.trim().split_once('.').unwrap_or((decimal, ""));
    let numerator = digits(&format!("{whole}{fraction}"), 10)?;
    let denominator = power(
        10,
        fraction.bytes().filter(u8::is_ascii_digit).count() as u128,
    )?;
    let scaled = numerator.checked_mul(factor).ok_or(TOO_LARGE)?;
    if scaled.is_multiple_of(denominator) {
        Ok(scaled / denominator)
    } else {
        Err(FRACTIONAL)
    }
}

fn power(base: u128, exponent: u128) -> Result<u128, &'static str> {
    let exponent = u32::try_from(exponent).map_err(|_| TOO_LARGE)?;
    base.checked_pow(exponent).ok_or(TOO_LARGE)
}

fn digits(text: &str, radix: u32) -> Result<u128, &'static str> {
    let text = text.trim().replace('_', "");
    if text.is_empty() || !text.chars().all(|c| c.is_digit(radix)) {
        let grouped = text.contains(['.', ',']) && text.chars().all(|c| "0123456789.,".contains(c));
        return Err(if grouped { AMBIGUOUS } else { MALFORMED });
    }
    u128::from_str_radix(&text, radix).map_err(|_| TOO_LARGE)
}

/// Such as `1 bit` or `2 bits`.
pub(crate) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Such as `1 is` or `2 are`.
pub(crate) fn count_is(count: usize) -> String {
    format!("{count} {}", if count == 1 { "is" } else { "are" })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_count_of_one_is_singular() {
        assert_eq!([0, 1, 2].map(count_is), ["0 are", "1 is", "2 are"]);
    }

    #[test]
    fn every_spelling_of_a_billion_is_equal() {
        let forms = [
            "1e9",
            "1E+9",
            "10^9",
            "10**9",
            "1_000_000_000",
            " 0.1e10 ",
            "0x3B9ACA00",
        ];
        for form in forms {
            assert_eq!(parse_count(form), Ok(1_000_000_000), "{form}");
        }
    }

    #[test]
    fn moduli_are_exact() {
        assert_eq!(parse_integer("2^64"), Ok(1 << 64));
        assert_eq!(parse_integer("2^63 - 25"), Ok(9_223_372_036_854_775_783));
        assert_eq!(parse_integer("0xfe-1"), Ok(253));
    }

    #[test]
    fn errors_name_the_cause() {
        let cases = [
            ("1,000", AMBIGUOUS),
            ("1.000", AMBIGUOUS),
            ("1.25e1", FRACTIONAL),
            ("1e-3", FRACTIONAL),
            ("-1", NEGATIVE),
            ("1-2", NEGATIVE),
            ("2^64", TOO_LARGE),
            ("9^99999999999", TOO_LARGE),
            ("", MALFORMED),
            ("ten", MALFORMED),
        ];
        for (text, problem) in cases {
            assert_eq!(parse_count(text), Err(NumberError::new(text, problem)));
        }
    }
}
