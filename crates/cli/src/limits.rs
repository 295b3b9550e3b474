//! The options that bound a search's time, memory and threads.

use std::time::{Duration, Instant};

use maxncsp::Settings;

const MEBIBYTE: f64 = (1 << 20) as f64;

#[derive(clap::Args)]
#[command(next_help_heading = "Limits")]
pub struct Limits {
    /// Stop after this many seconds, with a valid answer
    #[arg(long, value_name = "SECONDS", value_parser = duration, allow_hyphen_values = true)]
    time_limit: Option<Duration>,
    /// Stop, with a valid answer, before the boxes take this much: 500M, 4G [default: half of the memory]
    #[arg(long, value_name = "SIZE", value_parser = bytes, allow_hyphen_values = true)]
    memory_limit: Option<usize>,
    /// Use N threads; the answer is the same on any number [default: all cores]
    #[arg(long, value_name = "N", allow_hyphen_values = true)]
    threads: Option<usize>,
}

impl Limits {
    /// Adds the limits to `settings`. The time since `start`, spent reading the model, counts twice, since
    /// judging and writing its rows afterwards takes about as long again.
    pub fn apply(&self, settings: Settings, start: Instant) -> Settings {
        let settings =
            settings.with_memory_limit(self.memory_limit.unwrap_or_else(maxncsp::default_memory_limit));
        let settings = self.threads.into_iter().fold(settings, Settings::with_threads);
        let left = self.time_limit.map(|limit| limit.saturating_sub(2 * start.elapsed()));
        left.into_iter().fold(settings, Settings::with_time_limit)
    }
}

pub fn duration(text: &str) -> Result<Duration, &'static str> {
    let seconds = text.trim().parse().ok().filter(|&seconds: &f64| seconds >= 0.0);
    let seconds = seconds.ok_or("write a number of seconds, 0 or more, such as 2.5")?;
    Ok(Duration::try_from_secs_f64(seconds.abs()).unwrap_or(Duration::MAX))
}

/// A bare number is in mebibytes, unless it is too large for that to be meant.
fn bytes(text: &str) -> Result<usize, &'static str> {
    const EXPECTED: &str = "write a size above 0, such as 500M or 4G";
    let text = text.trim().to_ascii_lowercase();
    let digits = text.trim_end_matches(char::is_alphabetic);
    let number: f64 = digits.trim().parse().map_err(|_| EXPECTED)?;
    let unit = match &text[digits.len()..] {
        "" if number >= 1e6 => 1.0,
        "b" => 1.0,
        "k" | "kb" | "kib" => 1024.0,
        "" | "m" | "mb" | "mib" => MEBIBYTE,
        "g" | "gb" | "gib" => MEBIBYTE * 1024.0,
        "t" | "tb" | "tib" => MEBIBYTE * MEBIBYTE,
        _ => return Err(EXPECTED),
    };
    Some((number * unit) as usize).filter(|&bytes| bytes > 0).ok_or(EXPECTED)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn sizes_are_read_as_people_write_them() {
        for text in ["512", "512M", "512 MB", "0.5GiB", "524288k", "536870912", "536870912B"] {
            assert_eq!(bytes(text), Ok(512 << 20), "{text}");
        }
        for text in ["", "0", "-1G", "lots", "5 parsecs", "nan", "G"] {
            assert!(bytes(text).is_err(), "{text}");
        }
    }
}
