//! A worker's source, watched so that each record is truly of the stream that its key names.

use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use crate::backend::Backend;
use crate::battery::{Draft, Provenance, Record, Source, WorkError};
use crate::digest;
use crate::generator::{Cutoff, Hints, Lead, ReadAhead, Stream, StreamError, Watch, Width};
use crate::store::{Digests, Store};
use crate::system;

/// Fewer than any test reads.
const OPENING_VALUES: usize = 1024;

pub(super) struct Input<'a> {
    source: &'a Source,
    /// Where the battery starts.
    start: u64,
    files: Mutex<Digests>,
    opening: Arc<OnceLock<String>>,
    pub(super) hints: Hints,
}

impl<'a> Input<'a> {
    /// Fails if the source's files are not those that were planned for.
    pub(super) fn new(store: &Store, source: &'a Source, start: u64) -> Result<Self, WorkError> {
        let mut files = Digests::new(Some(store.out_dir()));
        if !source.is_read_once() {
            let found = source
                .generator
                .fingerprint_by(source.seeding, &mut |path| files.of(path))?;
            files.save(store)?;
            if found != source.fingerprint {
                return Err(WorkError::Changed(source.generator.to_string()));
            }
        }
        Ok(Self {
            files: Mutex::new(files),
            ..Self::without_files(source, start)
        })
    }

    pub(super) fn without_files(source: &'a Source, start: u64) -> Self {
        Self {
            source,
            start,
            files: Mutex::new(Digests::new(None)),
            opening: Arc::default(),
            hints: Hints::default(),
        }
    }

    pub(super) fn open(
        &self,
        position: u64,
        reads_ahead: bool,
    ) -> Result<Box<dyn Stream + Send>, StreamError> {
        let Source {
            generator, seeding, ..
        } = self.source;
        let is_start = position == self.start;
        if self.source.splits() && !generator.is_outside() {
            // Through a stream of its own, so that nothing comes between the generator and a timing.
            if is_start {
                let mut first =
                    generator.looked_over(generator.open(*seeding, position)?, &self.hints);
                first.fill(&mut [0; 2 * OPENING_VALUES])?;
            }
            return generator.open(*seeding, position);
        }
        let watch = Watch {
            cutoff: Cutoff::default(),
            hints: self.hints.clone(),
        };
        let mut stream = generator.open_until(&watch, *seeding, position)?;
        if is_start {
            stream = generator.looked_over(stream, &self.hints);
        }
        if is_start && generator.is_outside() {
            stream = Box::new(Tap {
                inner: stream,
                values: Vec::new(),
                opening: Arc::clone(&self.opening),
            });
        }
        if reads_ahead {
            let ahead = ReadAhead::new(stream, watch.cutoff, Lead::SHORT);
            stream = Box::new(ahead.map_err(StreamError::other)?);
        }
        Ok(stream)
    }

    /// For a worker that goes on from `record`, and so never sees the first values.
    pub(super) fn resume_from(&self, record: &Record) {
        if record.work.position != self.start {
            return;
        }
        if let Some(opening) = &record.opening {
            self.opening.get_or_init(|| opening.clone());
        }
        record
            .hints
            .iter()
            .for_each(|hint| self.hints.add(hint.clone()));
    }

    /// Makes records of `drafts`. Fails if a file has changed under the work.
    pub(super) fn sign(&self, drafts: Vec<Draft>) -> Result<Vec<Record>, WorkError> {
        let mut files = self.files.lock().unwrap_or_else(PoisonError::into_inner);
        if !files.are_current() {
            return Err(WorkError::Changed(self.source.generator.to_string()));
        }
        let (opening, hints) = (self.opening.get().cloned(), self.hints.all());
        let made_by = Provenance {
            program: crate::NAME_AND_VERSION.into(),
            processor: system::processor_name(),
            backend: Backend::chosen().to_string(),
        };
        let record = |draft: Draft| Record {
            work: draft.work,
            made_by: made_by.clone(),
            cpu_seconds: (draft.cpu_seconds * 1e6).round() / 1e6,
            peak_mib: system::peak_memory_mib(),
            opening: opening.clone(),
            hints: hints.clone(),
            outcome: draft.outcome,
        };
        Ok(drafts.into_iter().map(record).collect())
    }
}

/// Takes the digest of a stream's first values as they pass.
struct Tap {
    inner: Box<dyn Stream + Send>,
    values: Vec<u32>,
    opening: Arc<OnceLock<String>>,
}

impl Stream for Tap {
    fn fill(&mut self, out: &mut [u32]) -> Result<(), StreamError> {
        let before = self.position();
        let outcome = self.inner.fill(out);
        let given = &out[..(self.position() - before) as usize];
        self.values
            .extend(given.iter().take(OPENING_VALUES - self.values.len()));
        if self.values.len() == OPENING_VALUES {
            self.opening
                .get_or_init(|| digest::of_bytes(bytemuck::cast_slice::<_, u8>(&self.values)));
        }
        outcome
    }

    fn position(&self) -> u64 {
        self.inner.position()
    }

    fn width(&self) -> Width {
        self.inner.width()
    }

    fn skip(&mut self, count: u64) -> Result<(), StreamError> {
        self.inner.skip(count)
    }
}
