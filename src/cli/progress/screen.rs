//! Lines at the foot of a terminal that are drawn over and over.
//!
//! The cursor rests on an empty line below them, so that the echo of Ctrl-C moves none of them.

use std::time::{Duration, Instant};

use console::{Term, truncate_str};

const REDRAW_INTERVAL: Duration = Duration::from_millis(100);

pub(super) struct Screen {
    term: Term,
    height: usize,
    drawn: Option<Instant>,
}

impl Screen {
    /// `None` unless standard error is a terminal that can move its cursor.
    pub(super) fn open() -> Option<Self> {
        let term = Term::buffered_stderr();
        (term.is_term() && !console::is_dumb()).then_some(Self {
            term,
            height: 0,
            drawn: None,
        })
    }

    pub(super) fn is_due(&self) -> bool {
        (self.drawn).is_none_or(|drawn| drawn.elapsed() >= REDRAW_INTERVAL)
    }

    /// As many of the last `lines` as fit. A run must outlive its terminal, so errors are let go.
    pub(super) fn draw(&mut self, lines: &[String]) {
        let (rows, columns) = self.term.size();
        let fitting = &lines[lines
            .len()
            .saturating_sub(usize::from(rows).saturating_sub(1))..];
        if self.height > 0 {
            let _ = self.term.clear_line();
            let _ = self.term.clear_last_lines(self.height);
        }
        for line in fitting {
            let _ = self
                .term
                .write_line(&truncate_str(line, columns.into(), "…"));
        }
        let _ = self.term.flush();
        (self.height, self.drawn) = (fitting.len(), Some(Instant::now()));
    }

    /// Makes way for other output.
    pub(super) fn clear(&mut self) {
        self.draw(&[]);
        self.drawn = None;
    }
}

impl Drop for Screen {
    fn drop(&mut self) {
        self.clear();
    }
}
