//! What the user asks to see.

use std::str::FromStr;

use hoist_middle::{Options, Selection};

/// What to explain, and how.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Request {
    /// The report's title: the name of the file.
    pub(crate) title: String,
    /// The only function to explain.
    pub function: Option<String>,
    /// The views to show, or else those that suit the format.
    pub views: Option<Views>,
    /// How to write the report.
    pub format: Format,
    /// Whether text is for a terminal that shows colour.
    pub colour: bool,
    /// Passes to run before the analyses are taken.
    pub after: Option<Selection>,
    /// The optimizer's settings, and the passes to run after the analyses are taken.
    pub optimizer: Options,
    /// Whether to run those passes even if no view shows them.
    pub needs_optimized_module: bool,
}

impl Request {
    /// A request for text about every function.
    pub fn new(title: impl Into<String>) -> Request {
        Request {
            title: title.into(),
            function: None,
            views: None,
            format: Format::Text,
            colour: false,
            after: None,
            optimizer: Options::default(),
            needs_optimized_module: false,
        }
    }

    pub(crate) fn shows(&self, view: View) -> bool {
        match (&self.views, self.format) {
            (Some(views), _) => views.0.contains(&view),
            (None, Format::Dot) => view == View::Blocks,
            (None, _) => !View::DETAILS.contains(&view),
        }
    }
}

/// How a report is written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Format {
    /// Aligned text.
    Text,
    /// JSON.
    Json,
    /// Graphviz's language.
    Dot,
    /// One self-contained page.
    Html,
}

impl FromStr for Format {
    type Err = String;

    fn from_str(name: &str) -> Result<Format, String> {
        let formats =
            [("text", Format::Text), ("json", Format::Json), ("dot", Format::Dot), ("html", Format::Html)];
        look_up("format", name, &formats)
    }
}

/// A part of a report.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum View {
    Blocks,
    Dag,
    Reaching,
    Liveness,
    Available,
    Chains,
    Dominators,
    Loops,
    Passes,
    Bits,
    Rounds,
    Statements,
}

impl View {
    pub(crate) const DATA_FLOW: [View; 3] = [View::Reaching, View::Liveness, View::Available];

    /// The views that add to those of data flow.
    const DETAILS: [View; 3] = [View::Bits, View::Rounds, View::Statements];

    const NAMES: [(&str, View); 12] = [
        ("blocks", View::Blocks),
        ("dag", View::Dag),
        ("reaching", View::Reaching),
        ("liveness", View::Liveness),
        ("available", View::Available),
        ("chains", View::Chains),
        ("dominators", View::Dominators),
        ("loops", View::Loops),
        ("passes", View::Passes),
        ("bits", View::Bits),
        ("rounds", View::Rounds),
        ("statements", View::Statements),
    ];
}

/// A choice of views. It is parsed from their names with commas between, or from `all`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Views(Vec<View>);

impl FromStr for Views {
    type Err = String;

    fn from_str(list: &str) -> Result<Views, String> {
        if list.split(',').any(|name| name == "all") {
            return Ok(Views(View::NAMES.map(|(_, view)| view).to_vec()));
        }
        let mut views =
            list.split(',').map(|name| look_up("view", name, &View::NAMES)).collect::<Result<Vec<_>, _>>()?;
        let has_any = |group: [View; 3]| group.iter().any(|view| views.contains(view));
        if has_any(View::DETAILS) && !has_any(View::DATA_FLOW) {
            views.extend(View::DATA_FLOW);
        }
        Ok(Views(views))
    }
}

fn look_up<T: Copy>(noun: &str, name: &str, table: &[(&str, T)]) -> Result<T, String> {
    table.iter().find(|entry| entry.0 == name).map(|entry| entry.1).ok_or_else(|| {
        let known: Vec<&str> = table.iter().map(|entry| entry.0).collect();
        format!("there is no {noun} '{name}'; the {noun}s are {}", known.join(", "))
    })
}
