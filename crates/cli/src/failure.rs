//! Why the program stops early, and its exit status.

use std::fmt::{self, Display};

const FAILED: u8 = 1;
const BAD_INPUT: u8 = 2;
pub const INTERRUPTED: u8 = 130;

#[derive(Debug)]
pub struct Failure {
    pub status: u8,
    message: String,
}

impl Failure {
    pub fn failed(cause: impl Display) -> Self {
        Self { status: FAILED, message: format!("error: {cause}") }
    }

    pub fn bad_input(cause: impl Display) -> Self {
        Self { status: BAD_INPUT, message: format!("error: {cause}") }
    }

    pub fn interrupted(time: f64) -> Self {
        Self { status: INTERRUPTED, message: format!("interrupted at t = {time}") }
    }

    /// As a text, for another process.
    pub fn encode(&self) -> String {
        format!("{} {}", self.status, self.message)
    }

    pub fn decode(text: &str) -> Self {
        let (status, message) = text.split_once(' ').unwrap_or_default();
        Self { status: status.parse().unwrap_or(FAILED), message: message.to_owned() }
    }

    /// Adds a line, such as what was saved, below the cause.
    pub fn note(self, note: impl Display) -> Self {
        Self { message: format!("{}\n{note}", self.message), ..self }
    }

    /// The first failure, with the others' messages below it.
    pub fn of_all(outcomes: impl IntoIterator<Item = Result<(), Self>>) -> Result<(), Self> {
        outcomes.into_iter().filter_map(Result::err).reduce(Self::note).map_or(Ok(()), Err)
    }
}

impl Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.message)
    }
}

impl From<case::Error> for Failure {
    fn from(error: case::Error) -> Self {
        Self { status: BAD_INPUT, message: error.to_string().trim_end().to_owned() }
    }
}

impl From<elrkfv::Error> for Failure {
    fn from(error: elrkfv::Error) -> Self {
        if error.is_bad_input() { Self::bad_input(error) } else { Self::failed(error) }
    }
}
