//! The records of one battery on one stream.
//!
//! A file holds any number of them, one to a line, and is named after its content. So no file is
//! ever changed: a writer adds one, and only then deletes those that hold nothing better. Any
//! number of writers and readers may do that at once, and a kill at any point loses nothing.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::disk::Store;
use super::error::StoreError;
use super::key::{StreamKey, short_hash};
use super::{envelope, format1};
use crate::battery::{Record, Records, Source, Work};

/// A folder is listed again until nothing is new, since a writer may have moved records meanwhile.
const MOST_LISTINGS: usize = 10;

/// The two folders of a store that have shelves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Room {
    Records,
    Checkpoints,
}

impl Room {
    pub(super) const ALL: [Self; 2] = [Self::Records, Self::Checkpoints];

    fn folder(self) -> &'static str {
        match self {
            Self::Records => "records",
            Self::Checkpoints => "checkpoints",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Place {
    /// The stream's folder.
    stream: String,
    battery: String,
}

#[derive(Serialize, Deserialize)]
struct Entry {
    stream: StreamKey,
    record: Record,
}

/// A record, and its text as it stands in a file.
#[derive(Clone)]
struct Line {
    record: Record,
    text: String,
}

impl Line {
    fn new(stream: StreamKey, record: Record) -> Self {
        let entry = Entry { stream, record };
        Self {
            text: envelope::seal(&entry),
            record: entry.record,
        }
    }

    /// The text settles ties, so that all writers keep the same one of two records.
    fn precedence(&self) -> impl Ord {
        (self.record.outcome.rank(), Reverse(&self.text))
    }
}

#[derive(Default)]
struct File {
    lines: Vec<Line>,
    is_damaged: bool,
}

pub(crate) struct Shelf<'a> {
    store: &'a Store,
    folder: PathBuf,
    place: Place,
    files: BTreeMap<PathBuf, File>,
}

impl Store {
    /// Damaged records count as none, and are added to `damage`.
    pub(crate) fn shelf(
        &self,
        room: Room,
        source: &Source,
        battery: &str,
        damage: &mut Vec<StoreError>,
    ) -> Result<Shelf<'_>, StoreError> {
        let place = Place {
            stream: StreamKey::of(source).folder(),
            battery: battery.into(),
        };
        self.shelf_at(room, place, damage)
    }

    pub(super) fn shelf_at(
        &self,
        room: Room,
        place: Place,
        damage: &mut Vec<StoreError>,
    ) -> Result<Shelf<'_>, StoreError> {
        let mut shelf = Shelf {
            store: self,
            folder: self.path(room.folder()).join(&place.stream),
            place,
            files: BTreeMap::new(),
        };
        for _ in 0..MOST_LISTINGS {
            let mut unread = self.list(&shelf.folder)?;
            unread.retain(|path| {
                battery_of(path) == Some(&shelf.place.battery) && !shelf.files.contains_key(path)
            });
            if unread.is_empty() {
                break;
            }
            for path in unread {
                shelf.read(path, damage)?;
            }
        }
        Ok(shelf)
    }

    /// Those of the shelves in `room` that have a file which `keep` accepts.
    pub(super) fn places(
        &self,
        room: Room,
        keep: impl Fn(&Path) -> bool,
    ) -> Result<BTreeSet<Place>, StoreError> {
        let mut places = BTreeSet::new();
        for folder in self.list(&self.path(room.folder()))? {
            let stream = folder.file_name().unwrap_or_default().to_string_lossy();
            for path in self.list(&folder)?.iter().filter(|path| keep(path)) {
                places.extend(battery_of(path).map(|battery| Place {
                    stream: stream.to_string(),
                    battery: battery.into(),
                }));
            }
        }
        Ok(places)
    }
}

/// From `BATTERY-HASH.jsonl`, or from a name of format 1.
fn battery_of(path: &Path) -> Option<&str> {
    let (label, _) = path.file_stem()?.to_str()?.rsplit_once('-')?;
    if format1::is_record_file(path) {
        Some(format1::battery_of(label))
    } else {
        (path.extension()? == "jsonl").then_some(label)
    }
}

impl Shelf<'_> {
    fn read(&mut self, path: PathBuf, damage: &mut Vec<StoreError>) -> Result<(), StoreError> {
        let bytes = match fs::read(&path) {
            Ok(bytes) => bytes,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(()),
            Err(cause) => return Err(StoreError::Read { path, cause }),
        };
        let mut file = File::default();
        for text in bytes.trim_ascii_end().split(|&byte| byte == b'\n') {
            match self.parse(&path, text.trim_ascii_end()) {
                Ok(lines) => file.lines.extend(lines),
                Err(error @ StoreError::Damaged { .. }) => {
                    damage.extend((!file.is_damaged).then_some(error));
                    file.is_damaged = true;
                }
                Err(error) => return Err(error),
            }
        }
        self.files.insert(path, file);
        Ok(())
    }

    fn parse(&self, path: &Path, text: &[u8]) -> Result<Vec<Line>, StoreError> {
        let sealed = envelope::open(path, text)?;
        let (stream, lines): (_, Vec<_>) = if sealed.format == 1 {
            let (stream, records) = format1::records(&sealed)?;
            let line = |record| Line::new(stream.clone(), record);
            (stream.folder(), records.into_iter().map(line).collect())
        } else {
            let Entry { stream, record } = sealed.content()?;
            let text = String::from_utf8_lossy(text).into_owned() + "\n";
            (stream.folder(), vec![Line { record, text }])
        };
        let is_own = |line: &Line| line.record.work.battery == self.place.battery;
        if stream == self.place.stream && lines.iter().all(is_own) {
            Ok(lines)
        } else {
            Err(sealed.damaged("it holds the result of other work"))
        }
    }

    /// The line to keep for each piece of work, with its file.
    fn best(&self) -> BTreeMap<&Work, (&Line, &Path)> {
        let mut best: BTreeMap<&Work, (&Line, &Path)> = BTreeMap::new();
        for (path, file) in &self.files {
            for line in &file.lines {
                let held = best.entry(&line.record.work).or_insert((line, path));
                if line.precedence() > held.0.precedence() {
                    *held = (line, path);
                }
            }
        }
        best
    }

    pub(crate) fn records(&self) -> Records {
        let lines = self.best().into_values();
        lines.map(|(line, _)| line.record.clone()).collect()
    }

    /// Stores, in one step, those of `records` that are new or go further than what is held.
    pub(crate) fn add(
        &mut self,
        source: &Source,
        records: Vec<Record>,
    ) -> Result<usize, StoreError> {
        let line = |record| Line::new(StreamKey::of(source), record);
        self.add_lines(records.into_iter().map(line).collect())
    }

    fn add_lines(&mut self, mut lines: Vec<Line>) -> Result<usize, StoreError> {
        let best = self.best();
        lines.retain(|Line { record, .. }| {
            let held = best.get(&record.work);
            held.is_none_or(|(held, _)| record.outcome.rank() > held.record.outcome.rank())
        });
        let count = lines.len();
        if count > 0 {
            self.write(lines)?;
            // An equal line in another file is no reason to go: that file's writer may think the same.
            let best = self.best();
            let is_beaten = |line: &Line| best[&line.record.work].0.text != line.text;
            let spent = self.paths(|_, file| !file.is_damaged && file.lines.iter().all(is_beaten));
            self.remove(spent)?;
        }
        Ok(count)
    }

    /// Takes what `other` has of its own or further. Returns how many records that is.
    pub(super) fn absorb(&mut self, other: &Shelf<'_>) -> Result<usize, StoreError> {
        let (ours, theirs) = (self.best(), other.best());
        for (work, (line, path)) in &theirs {
            if let Some((own, own_path)) = ours.get(work)
                && own.record.outcome.contradicts(&line.record.outcome)
            {
                return Err(StoreError::Conflict(own_path.into(), path.into()));
            }
        }
        self.add_lines(theirs.into_values().map(|(line, _)| line.clone()).collect())
    }

    /// Puts all the records in one file. A damaged file stays, so that it is reported.
    pub(crate) fn pack(&mut self) -> Result<(), StoreError> {
        let lines: Vec<_> = self
            .best()
            .into_values()
            .map(|(line, _)| line.clone())
            .collect();
        if lines.is_empty() {
            return Ok(());
        }
        let packed = self.write(lines)?;
        self.remove(self.paths(|path, file| !file.is_damaged && path != packed))
    }

    /// As [`pack`](Self::pack), for when the damage has been reported and made good.
    pub(crate) fn pack_and_mend(&mut self) -> Result<(), StoreError> {
        self.pack()?;
        self.remove(self.paths(|_, file| file.is_damaged))
    }

    pub(crate) fn has_damage(&self) -> bool {
        self.files.values().any(|file| file.is_damaged)
    }

    fn write(&mut self, lines: Vec<Line>) -> Result<PathBuf, StoreError> {
        let text: String = lines.iter().map(|line| line.text.as_str()).collect();
        let name = format!("{}-{}.jsonl", self.place.battery, short_hash(&text));
        let path = self.folder.join(name);
        // A file that was cut at the end of a line keeps its name, and looks sound.
        let is_whole = |file: &File| !file.is_damaged && file.lines.len() == lines.len();
        if !self.files.get(&path).is_some_and(is_whole) {
            self.store.write_file(&path, text.as_bytes())?;
            let is_damaged = false;
            self.files.insert(path.clone(), File { lines, is_damaged });
        }
        Ok(path)
    }

    fn paths(&self, keep: impl Fn(&Path, &File) -> bool) -> Vec<PathBuf> {
        let kept = self.files.iter().filter(|(path, file)| keep(path, file));
        kept.map(|(path, _)| path.clone()).collect()
    }

    fn remove(&mut self, paths: Vec<PathBuf>) -> Result<(), StoreError> {
        if !paths.is_empty() {
            // After a power cut, what took their place must be there if they are not.
            let _ = fs::File::open(&self.folder).and_then(|folder| folder.sync_all());
        }
        for path in paths {
            self.files.remove(&path);
            self.store.remove_file(path)?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;
    use crate::battery::{Outcome, Series};

    fn series(test: u8, bytes: u64, cpu_seconds: f64) -> Record {
        let work = Work {
            battery: "long-run".into(),
            variant: String::new(),
            position: 0,
            test: test.to_string(),
            version: String::new(),
        };
        let series = Series {
            bytes,
            ..Series::default()
        };
        Record {
            cpu_seconds,
            ..Record::of(work, Outcome::Series(series))
        }
    }

    proptest! {
        #![proptest_config(crate::properties::seeded(40))]

        /// Each writer acts on what it last read, however stale.
        #[test]
        fn writers_that_do_not_see_each_other_lose_nothing(
            actions in prop::collection::vec((0..3usize, 0..5u8, 0..3u8, 1..4u64), 1..25)
        ) {
            let folder = tempfile::tempdir().unwrap();
            let (store, _lock) = Store::claim(folder.path()).unwrap();
            let source = Source::built_in("L59");
            let read = || store.shelf(Room::Records, &source, "long-run", &mut Vec::new()).unwrap();
            let (mut writers, mut furthest) = ([read(), read(), read()], BTreeMap::new());
            for (writer, action, test, bytes) in actions {
                match action {
                    0 => writers[writer] = read(),
                    1 => writers[writer].pack().unwrap(),
                    _ => {
                        let record = series(test, bytes, writer as f64);
                        let known = furthest.entry(record.work.clone()).or_insert(0);
                        *known = bytes.max(*known);
                        writers[writer].add(&source, vec![record]).unwrap();
                    }
                }
                let stored = read().records();
                for (work, &bytes) in &furthest {
                    let rank = stored.get(work).and_then(|record| record.outcome.rank());
                    prop_assert_eq!(rank, Some((true, bytes, false)));
                }
            }
            read().pack().unwrap();
            prop_assert_eq!(read().files.len(), furthest.len().min(1));
        }
    }

    #[test]
    fn damage_to_a_line_spares_the_others() {
        let folder = tempfile::tempdir().unwrap();
        let (store, _lock) = Store::claim(folder.path()).unwrap();
        let (source, mut damage) = (Source::built_in("L59"), Vec::new());
        let mut read = || {
            store
                .shelf(Room::Records, &source, "long-run", &mut damage)
                .unwrap()
        };
        let mut shelf = read();
        let records = (0..3).map(|test| series(test, 100 + u64::from(test), 0.0));
        shelf.add(&source, records.collect()).unwrap();
        let path = shelf.files.keys().next().unwrap();
        let text = fs::read_to_string(path).unwrap();
        fs::write(path, text.replace(":101,", ":109,").replace('\n', "\r\n")).unwrap();

        read().pack_and_mend().unwrap();
        let records = read().records();
        let mut left: Vec<_> = records.iter().map(|record| &record.work.test).collect();
        left.sort();
        assert_eq!(left, ["0", "2"]);
        assert_eq!(damage.len(), 1);
    }
}
