//! Reports on what Hoist's optimizer found and did.
//!
//! `history` runs the optimizer and keeps each version of a function. `code` lists one version as a
//! textbook would, `facts` asks the optimizer's own analyses about it, and `diff` compares two versions.
//! `text`, `json`, `dot` and `html` only lay those results out.

mod code;
mod diff;
mod dot;
mod facts;
mod history;
mod html;
mod json;
mod leaders;
mod request;
mod text;

use hoist_middle::ir::{Module, Position};

use history::History;
use request::View;
pub use request::{Format, Request, Views};

/// Where instructions came from.
pub trait Sources: Sync {
    /// The file and the line of a position.
    fn locate(&self, position: Position) -> Option<Place<'_>>;

    /// The whole text of the file that holds a position.
    fn file_text(&self, position: Position) -> Option<String>;
}

/// A line of a source file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Place<'a> {
    /// The file's name.
    pub file: &'a str,
    /// The line, from 1.
    pub line: u32,
}

/// What happened to a module's functions, ready to be written out.
pub struct Explanation<'a> {
    request: &'a Request,
    histories: Vec<History>,
    machine_code: Option<String>,
}

impl<'a> Explanation<'a> {
    /// Optimizes the module, as far as the request needs, and watches.
    ///
    /// # Errors
    /// A message, if the request names a function that the module does not define.
    pub fn new(module: &mut Module, request: &'a Request) -> Result<Explanation<'a>, String> {
        Ok(Explanation { request, histories: history::record(module, request)?, machine_code: None })
    }

    /// Adds machine code, to be shown at the end.
    pub fn set_machine_code(&mut self, assembly: String) {
        self.machine_code = Some(assembly);
    }

    /// The report, in the format that the request names.
    pub fn render(&self, sources: &dyn Sources) -> String {
        match self.request.format {
            Format::Text => text::render(self, sources),
            Format::Json => json::render(self, sources),
            Format::Dot => dot::render(self),
            Format::Html => html::render(self, sources),
        }
    }
}
