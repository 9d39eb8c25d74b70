//! Expands `[[rows]]` blocks: generators × filters × seeds.

use std::path::Path;

use super::entry::{Entry, Fault, Section};
use super::plan::check_skip;
use super::settings::RowSettings;
use crate::generator::{Filter, Generator, Seeding};
use crate::text::{Selection, choose};
use crate::word::Word;

const MOST_ROWS: usize = 100_000;

/// A block that lacks one of these takes it from the top of the file.
pub(super) const INHERITED_KEYS: [&str; 4] = ["seed", "seeds", "seeding", "filters"];

pub(super) fn expand(top: &Section<'_>, folder: &Path) -> Result<Vec<RowSettings>, Fault> {
    let blocks = top.get("rows").ok_or_else(|| Fault {
        offset: 0,
        problem:
            "there are no rows; add a [[rows]] block with generators = [\"L64_28\"], for example"
                .into(),
    })?;
    let keys = [
        &["group", "skip", "generators", "words", "components"][..],
        &INHERITED_KEYS,
    ]
    .concat();
    let inherited = Variations::default().overridden_by(top)?;
    let mut rows = Vec::new();
    for entry in blocks.items()? {
        let block = entry.section(&keys)?;
        let group = block.read("group", Entry::text)?.unwrap_or_default();
        let skip = block.read("skip", read_skip)?;
        let variations = inherited.clone().overridden_by(&block)?;
        let room =
            (MOST_ROWS - rows.len()) / (variations.filters.len().max(1) * variations.seeds.len());
        for (generator, origin) in generators(entry, &block, room)? {
            for generator in variations
                .filtered(generator.relative_to(folder))
                .map_err(|error| origin.fault(error))?
            {
                // A file is the same under every seed, and must not count as many trials.
                let distinct = if generator.takes_seed() {
                    usize::MAX
                } else {
                    1
                };
                for &seed in variations.seeds.iter().take(distinct) {
                    let seeding = (variations.seeding)(seed);
                    generator
                        .check_seeding(seeding)
                        .map_err(|error| origin.fault(error))?;
                    rows.push(RowSettings {
                        group: group.clone(),
                        generator: generator.clone(),
                        seeding,
                        skip,
                    });
                }
            }
        }
    }
    Ok(rows)
}

pub(super) fn read_skip(entry: Entry<'_>) -> Result<u64, Fault> {
    let skip = entry.count()?;
    check_skip(skip).map_err(|error| entry.fault(error))?;
    Ok(skip)
}

#[derive(Clone)]
struct Variations {
    seeds: Vec<u64>,
    seeding: fn(u64) -> Seeding,
    filters: Vec<Filter>,
}

impl Default for Variations {
    fn default() -> Self {
        Self {
            seeds: vec![1],
            seeding: Seeding::equal,
            filters: Vec::new(),
        }
    }
}

impl Variations {
    fn overridden_by(mut self, section: &Section<'_>) -> Result<Self, Fault> {
        match (section.get("seed"), section.get("seeds")) {
            (Some(_), Some(seeds)) => return Err(seeds.fault("give `seed` or `seeds`, not both")),
            (Some(seed), None) => self.seeds = vec![seed.count()?],
            (None, Some(seeds)) => self.seeds = seeds.joined::<Selection>()?.numbers().to_vec(),
            (None, None) => {}
        }
        if let Some(entry) = section.get("seeding") {
            let choices = [
                ("equal", Seeding::equal as fn(u64) -> Seeding),
                ("apart", Seeding::apart),
            ];
            self.seeding =
                choose("seeding", &entry.text()?, &choices).map_err(|error| entry.fault(error))?;
        }
        self.filters = section
            .read("filters", Entry::each)?
            .unwrap_or(self.filters);
        Ok(self)
    }

    fn filtered(
        &self,
        generator: Generator,
    ) -> Result<Vec<Generator>, crate::generator::ParseError> {
        if self.filters.is_empty() {
            return Ok(vec![generator]);
        }
        self.filters
            .iter()
            .map(|filter| generator.clone().filtered(filter))
            .collect()
    }
}

/// At most `room` generators, each with the entry that an error about it should point to.
fn generators<'a>(
    entry: Entry<'a>,
    block: &Section<'a>,
    room: usize,
) -> Result<Vec<(Generator, Entry<'a>)>, Fault> {
    let too_many = || {
        entry.fault(format!(
            "the experiment is over the limit of {MOST_ROWS} rows"
        ))
    };
    match (
        block.get("generators"),
        block.get("words"),
        block.get("components"),
    ) {
        (Some(listed), None, None) => {
            let items = listed.items()?;
            if items.len() > room {
                return Err(too_many());
            }
            items
                .into_iter()
                .map(|item| Ok((item.parse()?, item)))
                .collect()
        }
        (None, Some(words), Some(components)) => {
            let components: Vec<Generator> = components.each()?;
            let mut shuffles = Vec::new();
            for item in words.items()? {
                let word: Word = item.parse()?;
                let count = components.len().checked_pow(word.alphabet_size() as u32);
                for index in 0..count
                    .filter(|&count| count <= room - shuffles.len())
                    .ok_or_else(too_many)?
                {
                    // The first letter's generator changes fastest, as in the paper's table.
                    let pick = |letter| {
                        components[index / components.len().pow(letter) % components.len()].clone()
                    };
                    let picked = (0..word.alphabet_size() as u32).map(pick).collect();
                    shuffles.push((
                        Generator::shuffle(word.clone(), picked)
                            .map_err(|error| item.fault(error))?,
                        item,
                    ));
                }
            }
            Ok(shuffles)
        }
        _ => {
            Err(entry.fault("a block needs either `generators`, or both `words` and `components`"))
        }
    }
}
