//! The project's goals for speed, each beside what was measured.

use crate::table::{Table, figure};

pub(crate) struct Goals(Table);

impl Goals {
    pub(crate) fn new() -> Goals {
        Goals(Table::new("Goals", &["Measure", "Goal", "Measured", "Met"]))
    }

    pub(crate) fn at_most(&mut self, measure: &str, bound: f64, value: f64) {
        self.add(measure, format!("at most {bound}"), value, value <= bound);
    }

    pub(crate) fn at_least(&mut self, measure: &str, bound: f64, value: f64) {
        self.add(measure, format!("at least {bound}"), value, value >= bound);
    }

    fn add(&mut self, measure: &str, goal: String, value: f64, met: bool) {
        self.0.add(measure, [goal, figure(Some(value)), if met { "yes" } else { "no" }.to_owned()]);
    }

    pub(crate) fn print(&self) {
        self.0.print();
    }
}
