//! Noticing a parent's death on systems that send no signal for it.

use std::os::unix::process::parent_id;
use std::thread;
use std::time::Duration;

const INTERVAL: Duration = Duration::from_millis(100);

/// Calls `react` on another thread soon after `parent` has died, when this process gets another.
pub(super) fn when_orphaned(parent: u32, react: impl FnOnce() + Send + 'static) {
    thread::spawn(move || {
        while parent_id() == parent {
            thread::sleep(INTERVAL);
        }
        react();
    });
}

// The test starts its own executable, which an emulator of user programs cannot do.
#[cfg(all(test, any(target_arch = "x86_64", target_os = "macos")))]
mod tests {
    use std::io::{BufRead, BufReader};
    use std::process::{Command, Stdio};
    use std::sync::mpsc;

    use super::*;

    /// Set where the test runs again, as the child of a shell.
    const PARENT_VARIABLE: &str = "WORDCRUSH_TEST_PARENT";

    fn be_the_child(parent: u32) {
        let (sender, orphaned) = mpsc::channel();
        when_orphaned(parent, move || sender.send(()).unwrap());
        assert!(orphaned.recv_timeout(3 * INTERVAL).is_err());
        println!("child: waiting");
        orphaned.recv_timeout(Duration::from_secs(60)).unwrap();
        println!("child: orphaned");
    }

    #[test]
    fn a_child_notices_when_its_parent_is_killed_and_no_sooner() {
        if let Ok(parent) = std::env::var(PARENT_VARIABLE) {
            return be_the_child(parent.parse().unwrap());
        }
        let script = format!("{PARENT_VARIABLE}=$$ \"$0\" --nocapture system::orphan & wait");
        let mut parent = Command::new("sh")
            .args(["-c", &script])
            .arg(std::env::current_exe().unwrap())
            .stdout(Stdio::piped())
            .spawn()
            .unwrap();
        let mut lines = BufReader::new(parent.stdout.take().unwrap()).lines();
        let mut says = |words| lines.any(|line| line.unwrap().ends_with(words));
        assert!(says("child: waiting"));
        parent.kill().unwrap();
        parent.wait().unwrap();
        assert!(says("child: orphaned"));
        // It would complain of a closed pipe.
        lines.for_each(drop);
    }
}
