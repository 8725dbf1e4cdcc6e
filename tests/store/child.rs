//! Running a test again in a process of its own, to be measured, starved or killed.

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};

const VARIABLE: &str = "QSI_TEST_CHILD";

/// In the child, the path that it was given.
pub fn path() -> Option<PathBuf> {
    std::env::var_os(VARIABLE).map(PathBuf::from)
}

/// A command that runs the current test as a child.
pub fn command(path: &Path) -> Command {
    let mut command = Command::new(std::env::current_exe().unwrap());
    command.args(["--exact", "--nocapture", std::thread::current().name().unwrap()]);
    command.env(VARIABLE, path).stdout(Stdio::null());
    command
}
