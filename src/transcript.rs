//! Keeps the messages about several sources in the order of the command line, whichever is compiled first.
//!
//! The earliest unfinished source speaks at once. What the others say is held until their turn.

use std::collections::BTreeMap;
use std::mem;
use std::sync::{Mutex, MutexGuard, PoisonError};

use crate::command_line::Source;
use crate::error::print_error_text;

#[derive(Default)]
struct Held {
    text: String,
    is_finished: bool,
}

struct Transcript {
    /// The number of the source whose turn it is.
    turn: usize,
    held: BTreeMap<usize, Held>,
}

static TRANSCRIPT: Mutex<Transcript> = Mutex::new(Transcript { turn: 0, held: BTreeMap::new() });

fn transcript() -> MutexGuard<'static, Transcript> {
    TRANSCRIPT.lock().unwrap_or_else(PoisonError::into_inner)
}

impl Transcript {
    fn release(&mut self) {
        while let Some(held) = self.held.get_mut(&self.turn) {
            print_error_text(&mem::take(&mut held.text));
            if !held.is_finished {
                break;
            }
            self.turn += 1;
        }
    }
}

/// Writes `text`, which is about `source`, to standard error.
pub(crate) fn say(source: &Source, text: &str) {
    let mut transcript = transcript();
    transcript.held.entry(source.number).or_default().text += text;
    transcript.release();
}

/// There is no more to say of `source`.
pub(crate) fn finish(source: &Source) {
    let mut transcript = transcript();
    transcript.held.entry(source.number).or_default().is_finished = true;
    transcript.release();
}
