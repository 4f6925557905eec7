//! Runs the optimizer, and keeps each function as every pass that changed it left it.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use hoist_middle::ir::{Function, Module, Symbols};
use hoist_middle::{Observer, Options, Pass, Remark, RemarkKind, Step};

use crate::code::Code;
use crate::{Request, View, leaders};

/// What became of one function.
pub(crate) struct History {
    pub name: String,
    /// The function as it came, and then after each change.
    pub versions: Vec<Version>,
    /// The function after the passes of `--after`, with its blocks found afresh, if they changed it.
    analysed: Option<Version>,
    /// The index of the last version that those passes made.
    pub analysed_version: usize,
    /// What each pass had to leave alone, the last time that it ran.
    missed: BTreeMap<Pass, Vec<Remark>>,
    /// The pass that dropped the function from the module.
    pub removed_by: Option<Pass>,
}

pub(crate) struct Version {
    /// The pass that made it. The first version has none.
    pub pass: Option<Pass>,
    /// That pass's reasons.
    pub remarks: Vec<Remark>,
    function: Function,
    symbols: Arc<Symbols>,
}

impl History {
    pub(crate) fn code<'a>(&'a self, version: &'a Version) -> Code<'a> {
        Code::new(&version.function, &version.symbols, &self.versions[0].function)
    }

    /// The code that the analyses are shown for.
    pub(crate) fn analysed(&self) -> Code<'_> {
        self.code(self.analysed.as_ref().unwrap_or(&self.versions[0]))
    }

    /// Whether that is not the code as it came.
    pub(crate) fn is_analysed_late(&self) -> bool {
        self.analysed.is_some()
    }

    /// What the passes had to leave alone, among the instructions that `last` still has.
    pub(crate) fn still_missed<'a>(&'a self, last: &'a Code) -> impl Iterator<Item = (Pass, &'a Remark)> {
        let all =
            self.missed.iter().flat_map(|(&pass, remarks)| remarks.iter().map(move |remark| (pass, remark)));
        all.filter(|(_, remark)| last.line_of(remark.inst).is_some())
    }

    fn latest(&self) -> &Version {
        self.versions.last().expect("a history starts with a version")
    }
}

pub(crate) fn record(module: &mut Module, request: &Request) -> Result<Vec<History>, String> {
    let recorder = Recorder::new(module, request)?;
    if let Some(selection) = &request.after {
        let mut options: Options = request.optimizer.clone();
        options.selection = selection.clone();
        hoist_middle::optimize(module, &options, &recorder);
        recorder.mark_analysed();
    }
    if request.shows(View::Passes) || request.needs_optimized_module {
        hoist_middle::optimize(module, &request.optimizer, &recorder);
    }
    Ok(recorder.state.into_inner().expect("no observer panics").histories)
}

struct Recorder {
    /// Each watched function's index among the histories.
    indexes: BTreeMap<String, usize>,
    state: Mutex<State>,
}

struct State {
    histories: Vec<History>,
    /// Only a pass over the whole module changes these.
    symbols: Arc<Symbols>,
}

impl Recorder {
    fn new(module: &mut Module, request: &Request) -> Result<Recorder, String> {
        let symbols = Arc::new(module.symbols.clone());
        let mut histories = Vec::new();
        for function in &mut module.functions {
            let name = &symbols[function.symbol].name;
            if request.function.as_ref().is_none_or(|wanted| wanted == name) {
                if function.listing.is_none() {
                    leaders::find_blocks(function);
                }
                let first = Version {
                    pass: None,
                    remarks: Vec::new(),
                    function: function.clone(),
                    symbols: symbols.clone(),
                };
                histories.push(History {
                    name: name.clone(),
                    versions: vec![first],
                    analysed: None,
                    analysed_version: 0,
                    missed: BTreeMap::new(),
                    removed_by: None,
                });
            }
        }
        if let Some(wanted) = request.function.as_ref().filter(|_| histories.is_empty()) {
            return Err(no_such_function(module, wanted));
        }
        let indexes = histories.iter().map(|history| history.name.clone()).zip(0..).collect();
        Ok(Recorder { indexes, state: Mutex::new(State { histories, symbols }) })
    }

    fn state(&self) -> std::sync::MutexGuard<'_, State> {
        self.state.lock().expect("no observer panics")
    }

    fn mark_analysed(&self) {
        for history in self.state().histories.iter_mut().filter(|history| history.versions.len() > 1) {
            let (mut function, symbols) =
                (history.latest().function.clone(), history.latest().symbols.clone());
            leaders::find_blocks(&mut function);
            history.analysed_version = history.versions.len() - 1;
            history.analysed = Some(Version { pass: None, remarks: Vec::new(), function, symbols });
        }
    }
}

impl Observer for Recorder {
    fn wants_remarks(&self, _: Pass, function: &str) -> bool {
        self.indexes.contains_key(function)
    }

    fn step(&self, step: Step<'_>) {
        let Some(&index) = self.indexes.get(&step.symbols[step.function.symbol].name) else { return };
        let (remarks, missed) =
            step.remarks.iter().cloned().partition(|remark| remark.kind == RemarkKind::Applied);
        let changed = step.changed.then(|| step.function.clone());
        let State { histories, symbols } = &mut *self.state();
        histories[index].missed.insert(step.pass, missed);
        let version =
            |function| Version { pass: Some(step.pass), remarks, function, symbols: symbols.clone() };
        histories[index].versions.extend(changed.map(version));
    }

    fn module_step(&self, pass: Pass, module: &Module, _: Duration) {
        let State { histories, symbols } = &mut *self.state();
        *symbols = Arc::new(module.symbols.clone());
        let bodies: BTreeMap<&String, &Function> = module
            .functions
            .iter()
            .map(|function| (&module.symbols[function.symbol].name, function))
            .collect();
        for history in histories {
            match bodies.get(&history.name) {
                Some(&function) if *function != history.latest().function => history.versions.push(Version {
                    pass: Some(pass),
                    remarks: Vec::new(),
                    function: function.clone(),
                    symbols: symbols.clone(),
                }),
                Some(_) => {}
                None => _ = history.removed_by.get_or_insert(pass),
            }
        }
    }
}

fn no_such_function(module: &Module, wanted: &str) -> String {
    const MOST_NAMED: usize = 8;
    let defined: Vec<&str> =
        module.functions.iter().map(|function| module.symbols[function.symbol].name.as_str()).collect();
    let advice = match similar::get_close_matches(wanted, &defined, 1, 0.6).first() {
        Some(nearest) => format!("; did you mean '{nearest}'?"),
        None if (1..=MOST_NAMED).contains(&defined.len()) => format!("; it defines {}", defined.join(", ")),
        None => String::new(),
    };
    format!("this file defines no function '{wanted}'{advice}")
}
