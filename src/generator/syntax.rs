//! Generators as text.
//!
//! ```text
//! generator = word ":" component ("," component)*  |  component
//! component = "(" generator ")"  |  filter "(" generator ")"  |  "whole(" generator ")"
//!           |  "interleave(" component ("," component)* ")"
//!           |  "streams(" count "," ["step=" number ","] generator ")"
//!           |  "seeded(" number "," generator ")"
//!           |  format "(" source ")"  |  name  |  name "(" arguments ")"
//! ```

use std::fmt;
use std::str::FromStr;

use serde::{Deserialize, Deserializer, Serialize, Serializer};

use super::catalog::CATALOG;
use super::format::Format;
use super::lcg::{LEGENDS, Lcg};
use super::outside::Outside;
use super::plugin::Plugin;
use super::{Definition, Filter, Generator, ParseError, Source, Width, quoting, yardstick};
use crate::text::{UnknownName, choose, fold_name, parse_count, parse_integer};
use crate::word::Word;

const MAX_TEXT: usize = 16_384;
const MAX_NESTING: usize = 8;
const MAX_SOURCES: usize = 64;
const MAX_INSTANCES: usize = 1024;
/// Each takes two files, of which a process may usually have 1,024 open.
const MAX_COMMANDS: usize = 256;

fn syntax(problem: impl Into<String>) -> ParseError {
    ParseError::Syntax(problem.into())
}

fn too_long() -> ParseError {
    syntax(format!(
        "a generator may be written in {MAX_TEXT} bytes at most"
    ))
}

fn too_deep() -> ParseError {
    syntax(format!(
        "shuffles and filters may nest {MAX_NESTING} deep at most"
    ))
}

impl Generator {
    /// A generator that has just been put together from checked ones.
    pub(super) fn checked(self) -> Result<Self, ParseError> {
        if !self.sources().into_iter().any(Source::tells_its_width) {
            self.check_widths()?;
        }
        self.within_limits()
    }

    fn within_limits(self) -> Result<Self, ParseError> {
        let sources = self.sources();
        let outside = sources.iter().filter_map(|source| source.as_outside());
        if outside.filter(|outside| outside.is_stdin()).count() > 1 {
            Err(syntax(
                "standard input can be read only once, so only one component may use it",
            ))
        } else if self.depth() > MAX_NESTING {
            Err(too_deep())
        } else if sources.len() > MAX_SOURCES {
            Err(syntax(format!(
                "a generator may combine {MAX_SOURCES} sources at most"
            )))
        } else if self.count_instances(&|_| true) > MAX_INSTANCES
            || self.count_instances(&|source| source.as_outside().is_some()) > MAX_COMMANDS
        {
            Err(syntax(format!(
                "a generator may have {MAX_INSTANCES} instances at most, and {MAX_COMMANDS} of commands"
            )))
        } else if self.to_string().len() > MAX_TEXT {
            Err(too_long())
        } else {
            Ok(self)
        }
    }

    fn depth(&self) -> usize {
        let depths = self.children().iter().map(|child| child.depth() + 1);
        depths.max().unwrap_or(0)
    }
}

impl fmt::Display for Generator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match &self.0 {
            Definition::Source(Source::Lcg(lcg)) => lcg.to_string(),
            Definition::Source(Source::Yardstick(yardstick)) => yardstick.name().to_owned(),
            Definition::Source(Source::Outside(outside)) => outside.to_string(),
            Definition::Source(Source::Plugin(plugin)) => plugin.to_string(),
            Definition::Source(Source::Supplied(supplied)) => supplied.to_string(),
            Definition::Filtered(filter, inner) => filter.spell_around(inner),
            Definition::Shuffle(word, components) => format!("{word}:{}", spell_all(components)),
            Definition::WholeShuffle(word, components) => {
                format!("whole({word}:{})", spell_all(components))
            }
            Definition::Interleave(components) => format!("interleave({})", spell_all(components)),
            Definition::Streams { count, step, inner } => match step {
                1 => format!("streams({count},{inner})"),
                _ if step.is_power_of_two() && *step > 1 << 10 => {
                    format!("streams({count},step=2^{},{inner})", step.ilog2())
                }
                _ => format!("streams({count},step={step},{inner})"),
            },
            Definition::Seeded(seed, inner) => format!("seeded({seed},{inner})"),
        })
    }
}

fn spell_all(components: &[Generator]) -> String {
    let spell = |component: &Generator| match component.word() {
        Some(_) => format!("({component})"),
        None => component.to_string(),
    };
    Vec::from_iter(components.iter().map(spell)).join(",")
}

impl FromStr for Generator {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        if text.len() > MAX_TEXT {
            return Err(too_long());
        }
        parse(text, 0)?.within_limits()
    }
}

impl Serialize for Generator {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.collect_str(self)
    }
}

impl<'de> Deserialize<'de> for Generator {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        let text = String::deserialize(deserializer)?;
        text.parse().map_err(serde::de::Error::custom)
    }
}

fn parse(text: &str, depth: usize) -> Result<Generator, ParseError> {
    // A shuffle inside a shuffle takes two levels here, one of them for its parentheses.
    if depth > 2 * MAX_NESTING {
        return Err(too_deep());
    }
    let text = text.trim();
    if let Some(error) = bare_path(text) {
        return Err(error);
    }
    match split_outside_parentheses(text, ':')?[..] {
        [word, components] => {
            let word: Word = word.parse()?;
            let components = split_outside_parentheses(components, ',')?.into_iter();
            let components = components.map(|component| parse(component, depth + 1));
            return Generator::shuffle(word, components.collect::<Result<_, _>>()?);
        }
        [_] => {}
        _ => {
            return Err(syntax(
                "a shuffle inside another needs parentheses: `fib:(fib:L59,L63),L64_28`",
            ));
        }
    }
    if text.is_empty() {
        return Err(syntax("a generator is missing"));
    }
    if split_outside_parentheses(text, ',')?.len() > 1 {
        return Err(syntax(
            "to shuffle generators, put a word and a colon first: `fib:L59,L63`",
        ));
    }
    let Some((name, rest)) = text.split_once('(') else {
        return parse_name(text).map(Generator::from_source);
    };
    let is_balanced = |inside: &&str| split_outside_parentheses(inside, ',').is_ok();
    let Some(inside) = rest.strip_suffix(')').filter(is_balanced) else {
        return Err(syntax(
            "text follows a closing parenthesis; is a comma missing?",
        ));
    };
    let folded = fold_name(name);
    if let Some(source) = parse_source(&folded, inside) {
        return source.map(Generator::from_source);
    }
    if let Some(format) = Format::named(&folded) {
        // By itself this is just another name for `stdin`. In a format it settles the width.
        if fold_name(inside) == "stdin32" {
            let outside = Outside::stdin(Some(Width::Bits32)).read_as(format);
            return Ok(Generator::from_source(Source::Outside(outside)));
        }
        return match parse(inside, depth + 1)?.0 {
            Definition::Source(Source::Outside(outside)) if outside.is_bare() => Ok(
                Generator::from_source(Source::Outside(outside.read_as(format))),
            ),
            _ => Err(syntax(format!(
                "`{folded}` goes directly around `stdin`, `file(…)` or `command(…)`, as in `{folded}(stdin)`"
            ))),
        };
    }
    let (first, rest) = inside.split_once(',').unwrap_or(("", inside));
    let filtered = |filter: Filter, inner| parse(inner, depth + 1)?.filtered(&filter);
    match folded.as_str() {
        "whole" => parse(inside, depth + 1)?.whole(),
        "" => parse(inside, depth + 1),
        "top" => filtered(Filter::top(first)?, rest),
        "bottom" => filtered(Filter::bottom(first)?, rest),
        "padded" => parse_padded(inside, depth + 1),
        "interleave" => parse_interleave(inside, depth + 1),
        "streams" => parse_streams(first, rest, depth + 1),
        "seeded" => parse_seeded(first, rest, depth + 1),
        _ => filtered(name.parse().map_err(|_| misuse(name, text))?, inside),
    }
}

/// A source with arguments, if `name` is that of one.
fn parse_source(name: &str, inside: &str) -> Option<Result<Source, ParseError>> {
    let stem = name.trim_end_matches(|character: char| character.is_ascii_digit());
    let width = match &name[stem.len()..] {
        "" => None,
        bits => Some(Width::of_bits(bits.parse().ok()?)?),
    };
    Some(match (stem, width) {
        ("file", _) => Outside::file(inside, width).map(Source::Outside),
        ("command", _) => Outside::command(inside, width).map(Source::Outside),
        ("plugin", _) => Plugin::parse(inside, width).map(Source::Plugin),
        ("lcg", None) => parse_lcg(inside),
        _ => return None,
    })
}

fn parse_padded(inside: &str, depth: usize) -> Result<Generator, ParseError> {
    let packed = parse(inside, depth)?;
    let padding = packed.padding().ok_or_else(|| {
        syntax("`padded` goes directly around `f32`, or a `top` or `bottom` of under 32 bits: `padded(bottom(31,stdin))`")
    })?;
    packed.filtered(&padding)
}

fn parse_interleave(inside: &str, depth: usize) -> Result<Generator, ParseError> {
    let components = split_outside_parentheses(inside, ',')?;
    if split_outside_parentheses(inside, ':')?.len() > 1 || components.len() < 2 {
        return Err(syntax(
            "`interleave` takes two generators or more, and a shuffle among them needs parentheses: `interleave((fib:L59,L63),L64_28)`",
        ));
    }
    let components = components.into_iter().map(|text| parse(text, depth));
    Generator(Definition::Interleave(
        components.collect::<Result<_, _>>()?,
    ))
    .checked()
}

fn parse_streams(count: &str, rest: &str, depth: usize) -> Result<Generator, ParseError> {
    let count = parse_count(count)
        .ok()
        .and_then(|count| count.try_into().ok());
    let Some(count @ 1..=MAX_INSTANCES) = count else {
        return Err(syntax(format!(
            "`streams` takes 1 to {MAX_INSTANCES} instances of a generator, as in `streams(8,pcg64)`"
        )));
    };
    let step = rest.split_once(',').and_then(|(first, inner)| {
        let (key, step) = first.split_once('=')?;
        (fold_name(key) == "step").then_some((step, inner))
    });
    let (step, inner) = step.unwrap_or(("1", rest));
    let (step, inner) = (parse_count(step)?, Box::new(parse(inner, depth)?));
    if !inner.sources().into_iter().all(Source::takes_seed) {
        return Err(syntax(format!(
            "`streams` gives each instance its own seed, which a file or standard input ignores; for several files, write `interleave(file(a),file(b))` in place of `streams({count},{inner})`"
        )));
    }
    if inner.sources_take_seed().contains(&false) {
        return Err(syntax(
            "`streams` gives each instance its own seed, which `seeded` would override; to choose the first seed, put `seeded` around `streams`",
        ));
    }
    Generator(Definition::Streams { count, step, inner }).checked()
}

fn parse_seeded(seed: &str, inner: &str, depth: usize) -> Result<Generator, ParseError> {
    let Ok(seed) = parse_count(seed) else {
        return Err(syntax(
            "`seeded` takes a seed below 2^64 and a generator, as in `seeded(0,L64_39)`",
        ));
    };
    let inner = parse(inner, depth)?;
    if !inner.takes_seed() {
        return Err(syntax(format!(
            "`{inner}` ignores the seed, so `seeded` has nothing to set"
        )));
    }
    Generator(Definition::Seeded(seed, Box::new(inner))).checked()
}

/// The error for the path of a program or a file that stands where a generator should.
fn bare_path(text: &str) -> Option<ParseError> {
    let first_word = text.split_whitespace().next()?;
    let is_path = first_word.contains(['/', '.']) && !text.contains(['(', ':', ',']);
    is_path.then(|| path_error(text))
}

fn path_error(text: &str) -> ParseError {
    let (local, path) = (
        if text.contains('/') { "" } else { "./" },
        quoting::quote(text),
    );
    syntax(format!(
        "`{text}` is no generator's name; for a program write `command64({local}{text} {{seed}})`, or `command(…)` if its values have 32 bits; \
         for a shared library `plugin({path})`; for data `file({path})`"
    ))
}

impl Generator {
    fn from_source(source: Source) -> Self {
        Self(Definition::Source(source))
    }
}

fn named_sources() -> Vec<(&'static str, Source)> {
    let lcgs = LEGENDS.map(|(name, lcg)| (name, Source::Lcg(lcg)));
    let yardsticks = yardstick::NAMES.map(|(name, known)| (name, Source::Yardstick(known)));
    let stdin = [
        ("stdin", None),
        ("stdin8", Some(Width::Bits8)),
        ("stdin16", Some(Width::Bits16)),
        ("stdin32", None),
        ("stdin64", Some(Width::Bits64)),
    ];
    let stdin = stdin.map(|(name, width)| (name, Source::Outside(Outside::stdin(width))));
    lcgs.into_iter().chain(yardsticks).chain(stdin).collect()
}

fn parse_name(name: &str) -> Result<Source, ParseError> {
    choose("generator", name, &named_sources()).map_err(|_| misuse(name, name))
}

/// The error for `text`, whose `name` is unknown or has the wrong arguments.
fn misuse(name: &str, text: &str) -> ParseError {
    if let Ok(word) = text.parse::<Word>() {
        return syntax(format!(
            "`{word}` is a word; name the generators that it shuffles, as in `fib:L59,L63`"
        ));
    }
    if name == text && std::path::Path::new(text).is_file() {
        return path_error(text);
    }
    let stem = |form: &'static str| form.split('(').next().unwrap_or(form);
    let forms = CATALOG
        .iter()
        .map(|(form, _)| *form)
        .filter(|form| !form.contains(':'));
    let forms: Vec<_> = forms
        .chain(["swap(G)", "high(G)", "low(G)", "both(G)"])
        .chain(["reverse64(G)", "swap64(G)"])
        .collect();
    match forms
        .iter()
        .find(|form| fold_name(stem(form)) == fold_name(name))
    {
        Some(form) => syntax(format!("`{}` is written as `{form}`", stem(form))),
        None => UnknownName::new("generator", name, forms.into_iter().map(stem)).into(),
    }
}

fn parse_lcg(arguments: &str) -> Result<Source, ParseError> {
    let [m, a, c] = arguments.split(',').collect::<Vec<_>>()[..] else {
        return Err(syntax(
            "`lcg` takes a modulus, a multiplier and an increment: `lcg(2^31,65539,0)`",
        ));
    };
    Lcg::new(parse_integer(m)?, parse_integer(a)?, parse_integer(c)?).map(Source::Lcg)
}

/// Splits at each `separator` that is in no parentheses and no quotes.
pub(super) fn split_outside_parentheses(
    text: &str,
    separator: char,
) -> Result<Vec<&str>, ParseError> {
    let unbalanced = || syntax("the parentheses do not match");
    let (mut pieces, mut start, mut depth, mut quote) = (Vec::new(), 0, 0usize, None);
    for (index, character) in text.char_indices() {
        match (quote, character) {
            (Some(open), _) if open == character => quote = None,
            (Some(_), _) => {}
            (None, '"' | '\'') => quote = Some(character),
            (None, '(') => depth += 1,
            (None, ')') => depth = depth.checked_sub(1).ok_or_else(unbalanced)?,
            (None, _) if character == separator && depth == 0 => {
                pieces.push(&text[start..index]);
                start = index + 1;
            }
            (None, _) => {}
        }
    }
    if let Some(open) = quote {
        return Err(syntax(format!(
            "a quote {open} is never closed; to keep it, put the other kind of quotes around it"
        )));
    }
    pieces.push(&text[start..]);
    (depth == 0).then_some(pieces).ok_or_else(unbalanced)
}
