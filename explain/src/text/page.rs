//! Text for a terminal: headings, colours and aligned columns.

/// A table with longer lines than this is laid out downward.
const WIDTH: usize = 120;
const INDENT: &str = "  ";
const GAP: &str = "  ";

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Style {
    Plain,
    Title,
    Heading,
    Name,
    Faint,
    Added,
    Removed,
    Reason,
}

/// One entry of a table.
pub(super) struct Cell(String, Style);

impl Style {
    pub(super) fn of(self, text: impl Into<String>) -> Cell {
        Cell(text.into(), self)
    }

    fn escape_code(self) -> Option<&'static str> {
        Some(match self {
            Style::Plain => return None,
            Style::Title => "1;4",
            Style::Heading => "1",
            Style::Name => "1;34",
            Style::Faint => "2",
            Style::Added => "32",
            Style::Removed => "31",
            Style::Reason => "36",
        })
    }
}

pub(super) fn plain(text: impl Into<String>) -> Cell {
    Style::Plain.of(text)
}

pub(super) struct Page {
    pub text: String,
    has_colour: bool,
}

impl Page {
    pub(super) fn new(has_colour: bool) -> Page {
        Page { text: String::new(), has_colour }
    }

    /// A line at the margin, after a blank one.
    pub(super) fn heading(&mut self, style: Style, text: &str) {
        self.blank();
        self.push(style, text);
        self.text.push('\n');
    }

    /// An indented line.
    pub(super) fn line(&mut self, cells: impl IntoIterator<Item = Cell>) {
        self.text += INDENT;
        cells.into_iter().for_each(|Cell(text, style)| self.push(style, &text));
        self.text.push('\n');
    }

    pub(super) fn blank(&mut self) {
        if !self.text.is_empty() && !self.text.ends_with("\n\n") {
            self.text.push('\n');
        }
    }

    /// Rows with their columns aligned. One very long cell does not widen its column.
    pub(super) fn columns(&mut self, rows: &[Vec<Cell>]) {
        let widths = column_widths(rows, WIDTH / 2);
        for row in rows {
            self.text += INDENT;
            let used = row.iter().rposition(|cell| !cell.0.is_empty()).map_or(0, |last| last + 1);
            for (index, Cell(text, style)) in row[..used].iter().enumerate() {
                self.push(*style, text);
                if index + 1 < used {
                    self.text.extend(std::iter::repeat_n(' ', widths[index].saturating_sub(width_of(text))));
                    self.text += GAP;
                }
            }
            self.text.truncate(self.text.trim_end_matches(' ').len());
            self.text.push('\n');
        }
    }

    /// A table whose first cell names each row. If it is too wide, each other cell gets a line of its own.
    pub(super) fn table(&mut self, headings: &[&str], mut rows: Vec<Vec<Cell>>) {
        rows.insert(0, headings.iter().map(|&heading| Style::Faint.of(heading)).collect());
        let widths = column_widths(&rows, usize::MAX);
        let is_narrow = |width: &usize| *width <= WIDTH / 2;
        if widths.iter().map(|width| width + GAP.len()).sum::<usize>() <= WIDTH
            && widths.iter().rev().skip(1).all(is_narrow)
        {
            return self.columns(&rows);
        }
        let mut downward = Vec::new();
        for mut row in rows.into_iter().skip(1) {
            let mut name = Some(row.remove(0));
            for (cell, &heading) in row.into_iter().zip(&headings[1..]) {
                downward.push(vec![name.take().unwrap_or(plain("")), Style::Faint.of(heading), cell]);
            }
        }
        self.columns(&downward);
    }

    fn push(&mut self, style: Style, text: &str) {
        match style.escape_code().filter(|_| self.has_colour && !text.is_empty()) {
            Some(code) => self.text.extend(["\x1b[", code, "m", text, "\x1b[0m"]),
            None => self.text += text,
        }
    }
}

fn width_of(text: &str) -> usize {
    text.chars().count()
}

/// The widest cell of each column, among those no wider than `limit`.
fn column_widths(rows: &[Vec<Cell>], limit: usize) -> Vec<usize> {
    let mut widths = vec![0; rows.iter().map(Vec::len).max().unwrap_or(0)];
    for (index, cell) in rows.iter().flat_map(|row| row.iter().enumerate()) {
        widths[index] =
            widths[index].max(Some(width_of(&cell.0)).filter(|&width| width <= limit).unwrap_or(0));
    }
    widths
}
