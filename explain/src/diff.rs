//! What one pass changed, line by line, with its reasons beside the lines that they are about.

use std::borrow::Cow;

use cranelift_entity::SecondaryMap;
use hoist_middle::Remark;
use hoist_middle::ir::{Block, Inst, Var};
use similar::{Algorithm, ChangeTag};

use crate::code::{Code, Line, ListedBlock};

/// One block before and after. It may exist on only one side.
pub(crate) struct BlockDiff<'a> {
    pub name: &'a str,
    pub before: Option<&'a ListedBlock>,
    pub after: Option<&'a ListedBlock>,
    pub rows: Vec<Row<'a>>,
    /// The reasons that are about no line, such as a fall-through.
    pub reasons: Vec<Cow<'a, str>>,
}

pub(crate) struct Row<'a> {
    pub change: ChangeTag,
    pub line: &'a Line,
    pub reasons: Vec<Cow<'a, str>>,
}

impl BlockDiff<'_> {
    pub(crate) fn is_changed(&self) -> bool {
        let is_new_or_gone = self.before.xor(self.after).is_some_and(ListedBlock::is_real);
        is_new_or_gone || !self.reasons.is_empty() || self.rows.iter().any(Row::is_noteworthy)
    }

    /// Whether it is more than ENTRY or EXIT on either side.
    pub(crate) fn is_real(&self) -> bool {
        self.before.into_iter().chain(self.after).any(ListedBlock::is_real)
    }

    /// How many instructions it had and has.
    pub(crate) fn counts(&self) -> [Option<usize>; 2] {
        [self.before, self.after].map(|block| block.map(|block| block.lines.len()))
    }
}

impl Row<'_> {
    pub(crate) fn is_noteworthy(&self) -> bool {
        self.change != ChangeTag::Equal || !self.reasons.is_empty()
    }
}

/// Every block of either version: in the later order, with each that is gone after the one that it followed.
pub(crate) fn compare<'a>(before: &'a Code, after: &'a Code, remarks: &'a [Remark]) -> Vec<BlockDiff<'a>> {
    let mut gone_after = SecondaryMap::<Block, Vec<&ListedBlock>>::new();
    let mut survivor = after.function.entry();
    for block in &before.blocks {
        if after.graph.contains(block.id) { survivor = block.id } else { gone_after[survivor].push(block) }
    }
    let mut diffs = Vec::new();
    for block in &after.blocks {
        let earlier = before.graph.contains(block.id).then(|| before.block(block.id));
        diffs.push(compare_block(earlier, Some(block)));
        diffs.extend(gone_after[block.id].iter().map(|&gone| compare_block(Some(gone), None)));
    }
    if !remarks.is_empty() {
        attach(&mut diffs, before, after, remarks);
        explain_consequences(&mut diffs, before, after);
    }
    diffs
}

fn compare_block<'a>(before: Option<&'a ListedBlock>, after: Option<&'a ListedBlock>) -> BlockDiff<'a> {
    let [old, new] = [before, after].map(|block| block.map_or(&[][..], |block| &block.lines));
    let [old_keys, new_keys] =
        [old, new].map(|lines| lines.iter().map(|line| (line.last(), &line.text)).collect::<Vec<_>>());
    let mut rows = Vec::with_capacity(new.len());
    for operation in similar::capture_diff_slices(Algorithm::Myers, &old_keys, &new_keys) {
        let (tag, removed, added) = operation.as_tag_tuple();
        if tag == similar::DiffTag::Equal {
            rows.extend(new[added].iter().map(|line| row(ChangeTag::Equal, line)));
        } else {
            interleave(&old[removed], &new[added], &mut rows);
        }
    }
    // A block that was or becomes ENTRY or EXIT goes by its other name.
    let named = [after, before].into_iter().flatten().min_by_key(|block| !block.is_real());
    BlockDiff { name: &named.expect("a block is on one side").name, before, after, rows, reasons: Vec::new() }
}

fn row(change: ChangeTag, line: &Line) -> Row<'_> {
    Row { change, line, reasons: Vec::new() }
}

/// Puts each rewritten instruction straight after its old form.
fn interleave<'a>(removed: &'a [Line], mut added: &'a [Line], rows: &mut Vec<Row<'a>>) {
    for old in removed {
        let Some(index) = added.iter().position(|new| new.last() == old.last()) else {
            rows.push(row(ChangeTag::Delete, old));
            continue;
        };
        rows.extend(added[..index].iter().map(|new| row(ChangeTag::Insert, new)));
        if added[index].text != old.text {
            rows.push(row(ChangeTag::Delete, old));
        }
        rows.push(row(
            if added[index].text == old.text { ChangeTag::Equal } else { ChangeTag::Insert },
            &added[index],
        ));
        added = &added[index + 1..];
    }
    rows.extend(added.iter().map(|new| row(ChangeTag::Insert, new)));
}

/// A reason goes beside its instruction's new form, or else its old one, or else with its block.
fn attach<'a>(diffs: &mut [BlockDiff<'a>], before: &Code, after: &Code, remarks: &'a [Remark]) {
    let mut places = SecondaryMap::<Inst, (usize, Option<usize>)>::new();
    for (code, is_old) in [(before, true), (after, false)] {
        for (index, diff) in diffs.iter().enumerate() {
            let block = if is_old { diff.before } else { diff.after };
            for &inst in block.iter().flat_map(|block| &code.function[block.id].insts) {
                if places[inst].1.is_none() {
                    places[inst] = (index, None);
                }
            }
            let on_this_side =
                diff.rows.iter().enumerate().filter(|(_, row)| (row.change == ChangeTag::Delete) == is_old);
            for (offset, row) in on_this_side {
                row.line.insts.iter().for_each(|&inst| places[inst] = (index, Some(offset)));
            }
        }
    }
    for remark in remarks {
        let reasons = match places[remark.inst] {
            (index, Some(offset)) => &mut diffs[index].rows[offset].reasons,
            (index, None) => &mut diffs[index].reasons,
        };
        if !reasons.iter().any(|reason| *reason == remark.message) {
            reasons.push(remark.message.as_str().into());
        }
    }
}

/// A pass gives one reason for a change that may touch many lines. The others say how they follow from it.
fn explain_consequences(diffs: &mut [BlockDiff], before: &Code, after: &Code) {
    let readers = changed_readers(diffs, after);
    for diff in diffs {
        for index in 0..diff.rows.len() {
            let row = &diff.rows[index];
            let has_new_form =
                diff.rows.get(index + 1).is_some_and(|next| next.line.last() == row.line.last());
            if row.reasons.is_empty() && !has_new_form {
                let consequence = consequence(row, before, after, &readers);
                diff.rows[index].reasons.extend(consequence.map(Cow::Owned));
            }
        }
    }
}

/// For each variable, a changed line that reads it and does not assign it.
fn changed_readers<'a>(diffs: &[BlockDiff<'a>], after: &Code) -> SecondaryMap<Var, Option<&'a Line>> {
    let mut readers = SecondaryMap::new();
    for row in diffs.iter().flat_map(|diff| &diff.rows).rev().filter(|row| row.change == ChangeTag::Insert) {
        let assigned = after.function[row.line.last()].op.defined();
        after.function.for_each_use(row.line.last(), |var| {
            if Some(var) != assigned {
                readers[var] = Some(row.line);
            }
        });
    }
    readers
}

fn consequence(
    row: &Row,
    before: &Code,
    after: &Code,
    readers: &SecondaryMap<Var, Option<&Line>>,
) -> Option<String> {
    let inst = row.line.last();
    let (from, to) = (before.block_holding(inst), after.block_holding(inst));
    let is_same = || before.function[inst].op == after.function[inst].op;
    match (row.change, from, to) {
        (ChangeTag::Equal, ..) => None,
        (ChangeTag::Insert, None, _) => {
            let reader = readers[after.function[inst].op.defined()?]?;
            Some(format!("for `{}`", reader.text))
        }
        (ChangeTag::Insert, Some(from), Some(to)) if from.id != to.id => {
            Some(format!("moved here from {}", from.name))
        }
        (ChangeTag::Delete, Some(from), Some(to)) if from.id != to.id => {
            Some(format!("moved to {}", to.name))
        }
        (ChangeTag::Insert, ..)
            if let Some(whole) = before.line_of(inst).filter(|line| line.insts.len() > 1 && is_same()) =>
        {
            Some(format!("this was part of `{}`", whole.text))
        }
        (_, Some(_), Some(_)) if is_same() && after.function[inst].op.is_terminator() => {
            Some("another block now comes next".to_owned())
        }
        _ => None,
    }
}
