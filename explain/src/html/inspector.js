// What the analyses say about the selected block. Each tab is given the step, the block and the page's actions.

// A longer list is cut short until it is clicked.
const MOST_CHIPS = 12;

const TABS = {
  sets: { title: "Sets", needs: "tables", content: setsTab },
  dag: { title: "DAG", needs: "dags", content: dagTab },
  chains: { title: "Use-def chains", needs: "chains", content: chainsTab },
  loops: { title: "Dominators and loops", needs: "loops", content: loopsTab },
};

const chip = text => html("span", { class: "chip" }, text);

const link = (text, click, title = "") => html("span", { class: "chip link", click, title }, text);

function chips(items, toChip = chip, limit = MOST_CHIPS) {
  if (!items.length) return html("dd", { class: "empty" }, "∅");
  if (items.length <= limit + 4) limit = items.length;
  const more = items.length > limit && link(`${items.length - limit} more`, () => list.replaceWith(chips(items, toChip, Infinity)));
  const list = html("dd", {}, items.slice(0, limit).map(item => toChip(item)), more);
  return list;
}

const card = (title, entries) => html("div", { class: "card" }, html("h3", {}, title),
  html("dl", {}, entries.map(([term, value]) => [html("dt", {}, term), value])));

const cards = list => html("div", { class: "cards" }, list);

// A set is the lengths of its runs of bits, starting with one of zeros.
function members(runs, facts) {
  let start = 0;
  return runs.flatMap((length, index) => {
    start += length;
    return index % 2 ? facts.slice(start - length, start) : [];
  });
}

const definitionChip = (step, actions) => number =>
  number === null ? chip("entry") : link(String(number), () => actions.showLine(+number), step.lineNumbered(+number).text);

function setsTab(step, block, actions) {
  return cards(step.shared("tables").map(({ key, title, headings, facts }) => card(title, headings.map((heading, index) => {
    const set = members(step.entry(key, block.index * headings.length + index), facts);
    return [heading, chips(set, key === "reaching" ? definitionChip(step, actions) : chip)];
  }))));
}

function dagTab(step, block) {
  const nodes = step.entry("dags", block.index);
  return nodes.length ? drawDag(nodes) : note("This block computes nothing.");
}

function chainsTab(step, block, actions) {
  const uses = step.entry("chains", block.index).map(([number, variable, list]) => [
    [html("b", {}, variable), ` in (${number}) ${step.lineNumbered(number).text}`],
    chips(step.entry("definitions", list), definitionChip(step, actions)),
  ]);
  return uses.length ? cards([card("The definitions that reach each use", uses)]) : note("This block reads no variable.");
}

function loopsTab(step, block, actions) {
  const blocks = indexes => chips(indexes.map(index => step.blocks[index].name), name => link(name, () => actions.selectBlock(name)));
  const dominators = [];
  for (let index = block.index; index !== null; index = step.dominator[index]) dominators.unshift(index);
  const children = step.blocks.map(other => other.index).filter(index => step.dominator[index] === block.index);
  const dominance = card("Dominators", [["from the entry", blocks(dominators)], ["children in the tree", blocks(children)]]);
  const { loop } = block;
  return cards([dominance, loop
    ? card(`The loop at ${step.blocks[loop.header].name}, of depth ${loop.depth}`,
      [["blocks", blocks(loop.blocks)], ["invariants", chips(loop.invariants)], ["induction variables", chips(loop.variables)]])
    : card("In no loop", [])]);
}
