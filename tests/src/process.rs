//! Runs a command to its end, under a time limit, and keeps what it wrote.

use std::fmt;
use std::fs::File;
use std::io::{Read, Seek, Write};
use std::process::{Child, Command, ExitStatus};
use std::thread;
use std::time::{Duration, Instant};

/// Long enough for a loaded machine; it exists only to end a command that hangs.
const DEFAULT_TIME_LIMIT: Duration = Duration::from_secs(300);
const LONGEST_PAUSE: Duration = Duration::from_millis(20);

/// A finished command.
pub struct Outcome {
    /// The command line, for messages.
    pub command: String,
    /// How it ended. A command that outran its time limit was killed by a signal.
    pub status: ExitStatus,
    /// Whether it outran its time limit.
    pub timed_out: bool,
    /// Its standard output; bytes that are not UTF-8 are replaced.
    pub stdout: String,
    /// Its standard error, likewise.
    pub stderr: String,
}

impl Outcome {
    /// Panics unless the command exited with `code`.
    #[track_caller]
    pub fn exits_with(self, code: i32) -> Self {
        assert!(self.status.code() == Some(code), "expected exit status {code}\n{self}");
        self
    }

    /// Panics unless the command exited with 0.
    #[track_caller]
    pub fn succeeds(self) -> Self {
        self.exits_with(0)
    }

    /// Panics unless the command exited with 1 and its standard error holds `message`.
    #[track_caller]
    pub fn fails_with(self, message: &str) -> Self {
        self.exits_with(1).reports(message)
    }

    /// Panics unless the command's standard error holds `message`.
    #[track_caller]
    pub fn reports(self, message: &str) -> Self {
        assert!(self.stderr.contains(message), "expected {message:?} on standard error\n{self}");
        self
    }

    /// Panics unless the command's standard output holds `text`.
    #[track_caller]
    pub fn prints(self, text: &str) -> Self {
        assert!(self.stdout.contains(text), "expected {text:?} on standard output\n{self}");
        self
    }
}

impl fmt::Display for Outcome {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let cause = if self.timed_out { " (timed out)" } else { "" };
        writeln!(formatter, "{}\n{}{cause}", self.command, self.status)?;
        for (name, text) in [("output", &self.stdout), ("error", &self.stderr)] {
            if !text.is_empty() {
                writeln!(formatter, "--- standard {name} ---\n{}", text.trim_end())?;
            }
        }
        Ok(())
    }
}

/// Ways to run a [`Command`] in a test.
pub trait Run {
    /// Runs the command with `input` as its standard input, and kills it after `limit`.
    fn run_with(&mut self, input: &[u8], limit: Duration) -> Outcome;

    /// Runs the command with `input` as its standard input.
    fn run_with_input(&mut self, input: &[u8]) -> Outcome {
        self.run_with(input, DEFAULT_TIME_LIMIT)
    }

    /// Runs the command with empty input.
    fn run(&mut self) -> Outcome {
        self.run_with_input(&[])
    }

    /// Runs the command with empty input, and panics unless it exits with 0.
    #[track_caller]
    fn succeeds(&mut self) -> Outcome {
        self.run().succeeds()
    }
}

impl Run for Command {
    fn run_with(&mut self, input: &[u8], limit: Duration) -> Outcome {
        // Files, unlike pipes, never fill up, so no thread has to drain them.
        let [stdin, stdout, stderr] = [input, &[], &[]].map(file_holding);
        let share = |file: &File| file.try_clone().expect("cannot share a temporary file");
        let command = format!("{self:?}");
        self.stdin(stdin).stdout(share(&stdout)).stderr(share(&stderr));
        let mut child = self.spawn().unwrap_or_else(|error| panic!("cannot start {command}: {error}"));
        let timed_out = !ends_within(&mut child, limit);
        if timed_out {
            child.kill().expect("cannot end the command");
        }
        let status = child.wait().expect("cannot wait for the command");
        Outcome { command, status, timed_out, stdout: contents(stdout), stderr: contents(stderr) }
    }
}

fn ends_within(child: &mut Child, limit: Duration) -> bool {
    let start = Instant::now();
    while child.try_wait().expect("cannot wait for the command").is_none() {
        if start.elapsed() > limit {
            return false;
        }
        thread::sleep((start.elapsed() / 8).clamp(Duration::from_millis(1), LONGEST_PAUSE));
    }
    true
}

fn file_holding(bytes: &[u8]) -> File {
    let mut file = tempfile::tempfile().expect("cannot make a temporary file");
    file.write_all(bytes).and_then(|()| file.rewind()).expect("cannot write a temporary file");
    file
}

fn contents(mut file: File) -> String {
    let mut bytes = Vec::new();
    file.rewind().and_then(|()| file.read_to_end(&mut bytes)).expect("cannot read a temporary file");
    String::from_utf8_lossy(&bytes).into_owned()
}
