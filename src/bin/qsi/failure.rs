//! Why a command ends badly, and how the user is told.

use std::fmt::{self, Display};
use std::io;
use std::path::Path;
use std::process::ExitCode;

use unicode_width::UnicodeWidthStr;

use crate::print::{self, escaped};

pub type Result<T, E = Failure> = std::result::Result<T, E>;

/// How many bytes of a long query are shown on each side of its fault.
const CONTEXT: usize = 50;

pub struct Failure {
    message: String,
    status: u8,
    /// A piece of a query, and below it a caret.
    pointer: Option<String>,
}

impl Failure {
    pub fn new(message: impl Display) -> Self {
        Self { message: message.to_string(), status: 1, pointer: None }
    }

    pub fn usage(message: impl Display) -> Self {
        Self { status: 2, ..Self::new(message) }
    }

    /// Names the file, unless the cause does so already.
    pub fn in_file(path: &Path, cause: impl Display) -> Self {
        let (path, cause) = (path.display().to_string(), cause.to_string());
        let named = cause.contains(&format!("{path}:"));
        Self::new(if named { cause } else { format!("{path}: {cause}") })
    }

    pub fn in_query(text: &str, error: qsi::Error) -> Self {
        // The library's advice names the syntaxes, and the user needs the options that choose them.
        let message =
            error.to_string().replace("the syntaxes words and lenient", "--syntax words and --syntax lenient");
        Self { pointer: error.offset().map(|offset| pointer(text.as_bytes(), offset)), ..Self::new(message) }
    }

    pub fn within(self, place: impl Display) -> Self {
        Self { message: format!("{place}: {}", self.message), ..self }
    }

    pub fn report(&self) -> ExitCode {
        print::remark(&self.message);
        if let Some(pointer) = &self.pointer {
            print::to_stderr(pointer);
        }
        ExitCode::from(self.status)
    }
}

fn pointer(query: &[u8], offset: usize) -> String {
    let character_start = |at: usize| (0..=at).rfind(|&i| query.get(i).is_none_or(|byte| byte & 0xc0 != 0x80));
    let [start, fault, end] = [offset.saturating_sub(CONTEXT), offset, offset + CONTEXT]
        .map(|at| character_start(at.min(query.len())).unwrap_or(0));
    let ellipsis = |cut: bool| if cut { "..." } else { "" };
    let before = format!("  {}{}", ellipsis(start > 0), escaped(&query[start..fault]));
    format!("{before}{}{}\n{}^", escaped(&query[fault..end]), ellipsis(end < query.len()), " ".repeat(before.width()))
}

impl Display for Failure {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.write_str(&self.message)
    }
}

impl From<qsi::Error> for Failure {
    fn from(error: qsi::Error) -> Self {
        Self::new(error)
    }
}

impl From<io::Error> for Failure {
    fn from(error: io::Error) -> Self {
        Self::new(error)
    }
}
