//! The budget options, shared out over the steps of one run.

use std::{
    num::NonZeroUsize,
    time::{Duration, Instant},
};

use clap::Args;
use soprel::Budget;

use crate::{machine, progress::ProgressLine};

/// What the process takes before it reads anything.
const OWN_MEMORY: usize = 6 << 20;

#[derive(Args, Clone)]
#[command(next_help_heading = "Budget")]
pub(crate) struct LimitArguments {
    /// Use at most this many threads [default: one for each core]
    #[arg(long, value_name = "N")]
    pub(crate) threads: Option<NonZeroUsize>,
    /// Stop after this long, reading included, with any bounds reached
    #[arg(long, value_name = "SECONDS", value_parser = parse_seconds)]
    pub(crate) time_limit: Option<Duration>,
    /// Stop at this much memory, such as 500M or 2GiB [default: 3/4 of what is free]
    #[arg(long, value_name = "SIZE", value_parser = parse_size)]
    pub(crate) memory_limit: Option<usize>,
}

/// The limits of a run that began at a known time.
pub(crate) struct Limits<'a> {
    arguments: &'a LimitArguments,
    started: Instant,
    memory: usize,
}

impl<'a> Limits<'a> {
    pub(crate) fn start(arguments: &'a LimitArguments) -> Self {
        let limit = arguments.memory_limit.unwrap_or_else(soprel::front::default_memory_limit);
        if limit < 2 << 30 {
            machine::return_memory_promptly();
        }
        let memory = limit - OWN_MEMORY.min(limit / 2);
        Self { arguments, started: Instant::now(), memory }
    }

    /// The memory and threads that are left, and no limit on time.
    pub(crate) fn untimed(&self, held: usize, progress: &ProgressLine) -> Budget {
        let budget = Budget::new()
            .with_memory_limit(self.memory.saturating_sub(held))
            .with_cancel_token(machine::interruption());
        let mut budget = progress.watch(budget);
        if let Some(threads) = self.arguments.threads {
            budget = budget.with_threads(threads);
        }
        budget
    }

    /// What is left for the next step, while the model takes `held` bytes.
    pub(crate) fn remaining(&self, held: usize, progress: &ProgressLine) -> Budget {
        self.share(1, held, progress)
    }

    /// The same with an equal share of the time, for one of so many steps that are left.
    pub(crate) fn share(&self, steps: usize, held: usize, progress: &ProgressLine) -> Budget {
        self.part(1.0 / steps as f64, held, progress)
    }

    /// The same with a part of the time, of at most 1.
    pub(crate) fn part(&self, part: f64, held: usize, progress: &ProgressLine) -> Budget {
        let budget = self.untimed(held, progress);
        let left =
            self.arguments.time_limit.map(|limit| limit.saturating_sub(self.started.elapsed()));
        let own =
            left.map(|left| Duration::try_from_secs_f64(part * left.as_secs_f64()).unwrap_or(left));
        own.into_iter().fold(budget, Budget::with_time_limit)
    }
}

pub(crate) fn parse_share(text: &str) -> Result<f64, &'static str> {
    let share = text.parse().ok().filter(|&share| share > 0.0 && share < 1.0);
    share.ok_or("expected a number above 0 and below 1, such as 0.01 or 0.99")
}

pub(crate) fn parse_seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    seconds.ok_or("expected a number of seconds, such as 30 or 0.5")
}

pub(crate) fn parse_width(text: &str) -> Result<f64, &'static str> {
    text.parse()
        .ok()
        .filter(|width| (0.0..f64::INFINITY).contains(width))
        .ok_or("expected a relative width from 0 up, such as 1e-6")
}

pub(crate) fn parse_count(text: &str) -> Result<usize, &'static str> {
    let count = text.parse().ok().filter(|count: &f64| *count >= 0.0 && count.fract() == 0.0);
    count.map(|count| count as usize).ok_or("expected a whole number, such as 500000 or 1e9")
}

/// Bytes, or a number with a unit. `kB`, `MB`, ... are powers of 1000; `K`, `KiB`, ... of 1024.
pub(crate) fn parse_size(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "expected a size, such as 500M, 500MB or 2GiB";
    let number = text.trim_end_matches(char::is_alphabetic);
    let unit = text[number.len()..].to_ascii_lowercase();
    let number: f64 = number.trim().parse().map_err(|_| EXPECTED)?;
    let scale = match unit.as_bytes() {
        [] | [b'b'] => 1.0,
        [prefix, suffix @ ..] => {
            let power =
                b"kmgt".iter().position(|known| known == prefix).ok_or(EXPECTED)? as i32 + 1;
            match suffix {
                b"" | b"ib" => 1024_f64.powi(power),
                b"b" => 1000_f64.powi(power),
                _ => return Err(EXPECTED),
            }
        }
    };
    if number >= 0.0 { Ok((number * scale) as usize) } else { Err(EXPECTED) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_have_decimal_and_binary_units() {
        let sizes =
            [("512", 512), ("2k", 2048), ("2 kB", 2000), ("1.5MiB", 3 << 19), ("1G", 1 << 30)];
        for (text, bytes) in sizes {
            assert_eq!(parse_size(text), Ok(bytes), "{text}");
        }
        for text in ["", "M", "-1M", "nan", "3 parsecs", "1Mx", "1µ"] {
            assert!(parse_size(text).is_err(), "{text}");
        }
    }
}
