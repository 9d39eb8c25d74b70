//! Times, short enough for a line of progress.

use super::forecast::TimeLeft;

/// For an estimate, such as `3 hours`.
pub(in crate::cli) fn rough_duration(seconds: f64) -> String {
    let units = [(86_400.0, "days"), (3600.0, "hours"), (60.0, "minutes")];
    let (size, name) = units
        .into_iter()
        .find(|(size, _)| seconds >= 2.0 * size)
        .unwrap_or((1.0, "s"));
    format!("{:.0} {name}", (seconds / size).max(1.0))
}

/// For a time that was measured, such as `1 h 5 min`.
pub(super) fn exact_duration(seconds: u64) -> String {
    match (seconds / 3600, seconds / 60 % 60, seconds % 60) {
        (0, 0, seconds) => format!("{seconds} s"),
        (0, minutes, seconds) => format!("{minutes} min {seconds} s"),
        (hours, minutes, _) => format!("{hours} h {minutes} min"),
    }
}

impl TimeLeft {
    /// The longest time, if it is well above the likely one.
    pub(in crate::cli) fn worst(&self, jobs: Option<usize>) -> Option<f64> {
        let (likely, longest) = (self.likely.on(jobs), self.longest.on(jobs));
        (longest > 1.25 * likely + 1.0).then_some(longest)
    }

    /// The likely time with `what` after it, then the worst.
    pub(in crate::cli) fn describe(&self, jobs: Option<usize>, what: &str) -> String {
        let likely = rough_duration(self.likely.on(jobs));
        match self.worst(jobs).map(rough_duration) {
            Some(worst) => format!("about {likely} {what}, or {worst} if nothing is rejected"),
            None if self.may_run_dry => {
                format!("about {likely} {what}, unless the source ends first")
            }
            None => format!("about {likely} {what}"),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_read_as_people_say_them() {
        assert_eq!(
            [0.01, 119.0, 150.1, 9e3, 4e5].map(rough_duration),
            ["1 s", "119 s", "3 minutes", "2 hours", "5 days"]
        );
        assert_eq!(
            [0, 61, 3599, 90_060].map(exact_duration),
            ["0 s", "1 min 1 s", "59 min 59 s", "25 h 1 min"]
        );
    }
}
