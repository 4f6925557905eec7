//! Markdown tables, padded so that they also read well in a terminal.

pub(crate) struct Table {
    title: String,
    /// The header comes first.
    rows: Vec<Vec<String>>,
}

impl Table {
    pub(crate) fn new(title: &str, header: &[impl ToString]) -> Table {
        Table { title: title.to_owned(), rows: vec![header.iter().map(ToString::to_string).collect()] }
    }

    pub(crate) fn add(&mut self, label: &str, cells: impl IntoIterator<Item = String>) {
        self.rows.push([label.to_owned()].into_iter().chain(cells).collect());
    }

    /// Prints nothing if there is only a header.
    pub(crate) fn print(&self) {
        if self.rows.len() == 1 {
            return;
        }
        let width = |column: usize| self.rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        let columns = 1..self.rows[0].len();
        println!("### {}\n", self.title);
        for (index, row) in self.rows.iter().enumerate() {
            let cells: String = columns.clone().map(|at| format!(" {:>1$} |", row[at], width(at))).collect();
            println!("| {:1$} |{cells}", row[0], width(0));
            if index == 0 {
                let rules: String = columns.clone().map(|at| "-".repeat(width(at) + 1) + ":|").collect();
                println!("|{}|{rules}", "-".repeat(width(0) + 2));
            }
        }
        println!();
    }
}

/// A number to two or three significant digits; blank if there is none.
pub(crate) fn figure(value: Option<f64>) -> String {
    match value {
        None => String::new(),
        Some(value @ 100.0..) => format!("{value:.0}"),
        Some(value @ 10.0..) => format!("{value:.1}"),
        Some(value @ 0.1..) => format!("{value:.2}"),
        Some(value) => format!("{value:.3}"),
    }
}
