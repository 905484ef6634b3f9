//! The ways in which a run ends badly, and their exit statuses.

use std::{
    fmt::Display,
    io::{self, Write},
    process::ExitCode,
    sync::{
        Mutex, PoisonError,
        atomic::{AtomicBool, Ordering},
    },
};

use soprel::Stop;

const CHOICES_SHOWN: usize = 8;

/// Whether bad input has kept some results from being given, while the command went on with the others.
static LACKS_RESULTS: AtomicBool = AtomicBool::new(false);

/// The warnings and errors so far, which a report repeats.
static TOLD: Mutex<Vec<String>> = Mutex::new(Vec::new());

pub(crate) enum Failure {
    /// The input cannot be used, or the output cannot be written.
    Input(String),
    /// The options do not fit together.
    Usage(&'static str),
    /// The model has several results, and one must be chosen by these options.
    Choice(Vec<String>),
    /// A limit ended the work. The text says what has been printed in spite of that.
    Stopped(Stop, &'static str),
    /// A tree has more products than may be listed.
    TooLong(String),
    /// Two engines cannot both be right.
    Disagreement(String, String),
}

impl From<soprel::Error> for Failure {
    fn from(error: soprel::Error) -> Self {
        match error {
            soprel::Error::Stopped(stop) => Self::Stopped(stop, "there is no result"),
            soprel::Error::TooManyProducts { .. } => {
                Self::TooLong(format!("{error}; see --max-products"))
            }
            other => Self::Input(other.to_string()),
        }
    }
}

impl Failure {
    pub(crate) fn report(self) -> ExitCode {
        let (status, kind, message) = match self {
            Self::Input(message) => (1, "error", message),
            Self::Usage(message) => (2, "error", message.to_owned()),
            Self::Choice(options) => {
                let shown = options[..options.len().min(CHOICES_SHOWN)].join("`, `");
                let more = if options.len() > CHOICES_SHOWN { ", ..." } else { "" };
                let message = "a sum of products holds one top, and the model has several";
                (2, "error", format!("{message}; choose with one of `{shown}`{more}"))
            }
            Self::Stopped(stop, consequence) => (3, "stopped", format!("{stop}, so {consequence}")),
            Self::TooLong(message) => (3, "stopped", message),
            Self::Disagreement(a, b) => {
                (4, "error", format!("{a} and {b} disagree, which is a fault in soprel"))
            }
        };
        tell(kind, message);
        ExitCode::from(status)
    }
}

/// Reports an error that concerns one result only.
pub(crate) fn tell_of_missing_result(error: impl Display) {
    tell("error", error);
    LACKS_RESULTS.store(true, Ordering::Relaxed);
}

/// Reports how a command has ended. Bad input outweighs a limit.
pub(crate) fn exit_code(outcome: Result<(), Failure>) -> ExitCode {
    let is_otherwise_sound = matches!(outcome, Ok(()) | Err(Failure::Stopped(..)));
    let code = outcome.map_or_else(Failure::report, |()| ExitCode::SUCCESS);
    if is_otherwise_sound && LACKS_RESULTS.load(Ordering::Relaxed) {
        ExitCode::from(1)
    } else {
        code
    }
}

/// Judges the writing of the results. A reader that has seen enough, such as `head`, is no error.
pub(crate) fn check_output(written: io::Result<()>) -> Result<(), Failure> {
    match written {
        Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
            Err(Failure::Input(format!("standard output: {error}")))
        }
        _ => Ok(()),
    }
}

/// Writes a message to standard error. If that fails, there is nowhere left to say so.
pub(crate) fn tell(kind: &str, message: impl Display) {
    let line = format!("{kind}: {message}");
    let _ = writeln!(io::stderr(), "{line}");
    TOLD.lock().unwrap_or_else(PoisonError::into_inner).extend((kind != "note").then_some(line));
}

pub(crate) fn told() -> Vec<String> {
    TOLD.lock().unwrap_or_else(PoisonError::into_inner).clone()
}

/// Sends the library's log to standard error from now on.
pub(crate) fn tell_the_log() {
    struct Notes;

    impl log::Log for Notes {
        fn enabled(&self, metadata: &log::Metadata<'_>) -> bool {
            metadata.target().starts_with("sop")
        }

        fn log(&self, record: &log::Record<'_>) {
            if self.enabled(record.metadata()) {
                tell("note", record.args());
            }
        }

        fn flush(&self) {}
    }
    if log::set_logger(&Notes).is_ok() {
        log::set_max_level(log::LevelFilter::Debug);
    }
}
