// The page's state, and its panes. The state is also the address's fragment, so a view can be linked to.

const data = JSON.parse(byId("data").textContent);
const state = { function: null, step: 0, block: null, line: null, tab: "sets", zoom: null };

// The step on show, and the elements that were made for it.
let step, graph, sourceLines;

// Unpacks a step: numbers its lines, and resolves its indexes into the pool.
function loadStep({ steps, pool, drawings }, index) {
  const packed = steps[index], numbered = new Map();
  const listed = packed.blocks.map(entry => {
    const block = { ...pool[entry] };
    block.rows = block.rows.map(([change, text, source, ...reasons]) => ({ change, text, source, reasons }));
    block.lines = block.rows.filter(row => row.change >= 0);
    for (const line of block.lines) numbered.set(line.number = packed.numbers?.[numbered.size] ?? numbered.size + 1, line);
    block.isReal = block.name.startsWith("B");
    block.isChanged = block.before === null || block.rows.some(row => row.change);
    return block;
  });
  const blocks = listed.filter(block => block.after !== null);
  blocks.forEach((block, index) => (block.index = index));
  const shared = key => packed[key]?.map(entry => pool[entry]) ?? [];
  for (const loop of shared("loops")) for (const index of loop.blocks) blocks[index].loop = loop;
  return {
    ...packed, listed, blocks, shared,
    drawing: drawings[packed.drawing],
    named: new Map(blocks.map(block => [block.name, block])),
    entry: (key, index) => pool[packed[key][index]],
    lineNumbered: number => numbered.get(number),
  };
}

function selectFunction(name, stepIndex) {
  const chosen = data.functions.find(other => other.name === name) ?? data.functions[0];
  Object.assign(state, { function: chosen, block: null, line: null, zoom: null });
  byId("functions").value = chosen.name;
  const sizes = chosen.steps.map(other => other.size);
  show("totals", sizes.length > 1 && `${sizes[0]} → `, counted(sizes.at(-1), "instruction"));
  showSource();
  showSteps();
  selectStep(stepIndex ?? chosen.start);
}

function showSource() {
  sourceLines = [];
  const parts = state.function.source;
  show("source", parts.map(part => [
    parts.length > 1 && html("div", { class: "file" }, part.file),
    html("div", {}, part.lines.map((text, offset) => {
      const row = sourceLines.length, number = part.first + offset;
      sourceLines.push(html("div", { class: "line", "data-line": number, click: () => selectLine(state.line === row ? null : row) },
        html("span", { class: "gutter" }, number), html("span", { class: "text" }, coloured(text))));
      return sourceLines[row];
    })),
  ]));
}

function showSteps() {
  const { steps } = state.function;
  const button = (index, title, ...detail) =>
    html("button", { class: "step", click: () => selectStep(index) }, title, html("small", {}, detail));
  show("steps", steps.map(({ pass, size }, index) => {
    const growth = index && size - steps[index - 1].size;
    const change = growth !== 0 && html("span", { class: growth < 0 ? "fewer" : "more" }, growth < 0 ? ` −${-growth}` : ` +${growth}`);
    return button(index, pass ?? "input", size, change);
  }), data.machineCode !== null && button(steps.length, "machine code", "at the end"));
}

// The machine code is one more step, which has the last one's graph.
function selectStep(index) {
  const { steps } = state.function, buttons = byId("steps").children;
  state.step = Math.max(0, Math.min(index, buttons.length - 1));
  step = loadStep(state.function, Math.min(state.step, steps.length - 1));
  moveClass("steps", "selected", [buttons[state.step]]);
  reveal("steps", buttons[state.step]);
  byId("previous").disabled = state.step === 0;
  byId("next").disabled = state.step === buttons.length - 1;
  if (state.step < steps.length) showCode();
  else showMachineCode();
  showGraph();
  const kept = step.named.get(state.block) ?? step.blocks.find(block => block.isReal) ?? step.blocks[0];
  selectBlock(kept.name);
  selectLine(state.line);
}

function showCode() {
  show("step-name", step.pass ? `After ${step.pass}` : "Three-address code");
  show("step-summary", sentence(step.summary ?? "Before any pass"));
  byId("next-change").hidden = !step.pass;
  const isLast = state.step === state.function.steps.length - 1;
  const shown = step.listed.filter(block => block.isReal || block.reasons.length);
  show("code", shown.map(blockElement), isLast && epilogue(state.function));
}

function showMachineCode() {
  show("step-name", "Machine code");
  show("step-summary", "What the back end makes of the last step");
  byId("next-change").hidden = true;
  show("code", html("pre", {}, data.machineCode));
}

const reasonsElement = reasons =>
  reasons.length > 0 && html("div", { class: "reasons" }, reasons.map(reason => html("div", {}, sentence(reason))));

function blockElement(block) {
  const { before, after } = block;
  const size = after === null ? "removed" : `${before === null ? "new, " : before === after ? "" : `${before} → `}${counted(after, "instruction")}`;
  const click = () => after !== null && selectBlock(block.name);
  block.element = html("div", { class: classes({ block: true, gone: after === null }), "data-block": block.name, click },
    html("div", { class: "heading" }, html("b", {}, block.name), size),
    reasonsElement(block.reasons), block.rows.map(rowElement));
  return block.element;
}

function rowElement(row) {
  const follow = name => event => {
    event.stopPropagation();
    selectBlock(name);
  };
  const target = word => (/\b(goto|switch)\b/.test(row.text) && step.named.has(word) ? html("span", { class: "target", click: follow(word) }, word) : null);
  row.element = html("div", { class: classes({ line: true, added: row.change > 0, removed: row.change < 0 }), click: () => selectLine(row.source, false) },
    html("span", { class: "gutter" }, row.number), html("span", { class: "text" }, coloured(row.text, target)), reasonsElement(row.reasons));
  return row.element;
}

// What the passes left alone, and whether the function survived them.
function epilogue({ missed, removedBy }) {
  const entries = missed.map(({ pass, source, reason }) => html("div", { class: "line", click: () => selectLine(source) },
    html("span", { class: "gutter" }), reasonsElement([`${pass}: ${reason}`])));
  return [
    removedBy && note(`The function is no longer needed, and ${removedBy} removed it.`),
    entries.length > 0 && html("div", { class: "block" }, html("div", { class: "heading" }, "Left alone"), entries),
  ];
}

function showGraph() {
  graph = drawFlowGraph(step.drawing, step.blocks, data.blockSize, selectBlock);
  show("graph", graph.picture);
  const loops = step.loops && `, ${counted(step.loops.length, "loop")}${step.reducible ? "" : ", irreducible"}`;
  show("graph-summary", counted(step.blocks.filter(block => block.isReal).length, "block"), loops);
  zoom(1);
}

// Until the user zooms, the graph fits its pane as far as it can and stay legible.
function zoom(factor) {
  const pane = byId("graph"), [width, height] = graph.size;
  const fitting = Math.min(1.25, (pane.offsetWidth - 16) / width, Math.max(0.85, (pane.offsetHeight - 16) / height));
  const scale = Math.min(3, Math.max(0.02, (state.zoom ?? Math.max(0.7, fitting)) * factor));
  if (factor !== 1) state.zoom = scale;
  fill(graph.picture, { width: width * scale, height: height * scale }, []);
  reveal("graph", graph.picture.querySelector(".node.selected"));
}

function selectBlock(name) {
  const block = step.named.get(name);
  state.block = name;
  const touching = graph.edges.filter((_, edge) => step.drawing.edges[edge].slice(0, 2).includes(block.index));
  moveClass("graph", "selected", [graph.nodes[block.index], ...touching]);
  moveClass("code", "selected", [block.element]);
  moveClass("source", "in-block", block.lines.map(line => sourceLines[line.source]));
  reveal("graph", graph.nodes[block.index]);
  if (!block.element?.matches(":hover")) reveal("code", block.element);
  reveal("source", sourceLines[block.lines[0]?.source]);
  selectTab(state.tab);
}

function selectTab(wanted) {
  const block = step.named.get(state.block), available = Object.keys(TABS).filter(key => step[TABS[key].needs]);
  const shown = available.includes(wanted) ? wanted : available[0];
  state.tab = wanted;
  const neighbours = (near, far) => step.drawing.edges.filter(edge => edge[near] === block.index).map(edge => step.blocks[edge[far]].name);
  show("block-name", block.name);
  show("block-summary", `from ${neighbours(1, 0).join(", ") || (block.index ? "nowhere" : "ENTRY")} · to ${neighbours(0, 1).join(", ") || "EXIT"}`);
  show("tabs", available.map(key =>
    html("button", { class: classes({ selected: key === shown }), "data-tab": key, click: () => selectTab(key) }, TABS[key].title)));
  show("inspector", shown ? TABS[shown].content(step, block, { selectBlock, showLine })
    : note("This function is so large that the page has its analyses for the first and the last step only. ",
      sentence("`--after` and `--pass-limit` give those of any other.")));
  remember();
}

// `row` counts the lines of the source pane. Its instructions are brought into view, unless one was clicked.
function selectLine(row, revealsCode = true) {
  state.line = row;
  const isMarked = line => row !== null && line.source === row;
  const marked = step.listed.flatMap(block => block.rows).filter(isMarked);
  moveClass("source", "marked", [sourceLines[row]]);
  moveClass("code", "marked", marked.map(line => line.element));
  moveClass("graph", "marked", step.blocks.filter(block => block.lines.some(isMarked)).map(block => graph.nodes[block.index]));
  if (revealsCode) reveal("code", marked[0]?.element);
  reveal("source", sourceLines[row]);
  remember();
}

function showLine(number) {
  const { element } = step.lineNumbered(number);
  moveClass("code", "flash", [element]);
  reveal("code", element);
}

function showNextChange() {
  const changed = step.listed.filter(block => block.isChanged && block.isReal && block.after !== null);
  const next = changed.find(block => block.index > step.named.get(state.block).index) ?? changed[0];
  if (next) selectBlock(next.name);
  reveal("code", next?.element?.querySelector(".added, .removed"));
}

function remember() {
  const view = new URLSearchParams({ function: state.function.name, step: state.step, block: state.block, tab: state.tab });
  if (state.line !== null) view.set("line", sourceLines[state.line].dataset.line);
  history.replaceState(null, "", "#" + view);
  // A browser drops these when they come too fast, as they do while a key is held down.
  clearTimeout(remember.retry);
  if (location.hash !== "#" + view) remember.retry = setTimeout(remember, 1000);
}

function restore() {
  const view = new URLSearchParams(location.hash.slice(1));
  state.tab = view.get("tab") ?? state.tab;
  selectFunction(view.get("function"), view.has("step") ? parseInt(view.get("step")) || 0 : undefined);
  if (step.named.has(view.get("block"))) selectBlock(view.get("block"));
  const row = sourceLines.findIndex(line => line.dataset.line === view.get("line"));
  if (row >= 0) selectLine(row);
}

function start() {
  document.title = `${data.title} · hoist explain`;
  show("title", data.title);
  if (!data.functions.length) return show("code", note("The file defines no function."));
  show("functions", data.functions.map(({ name }) => html("option", { value: name }, name)));
  const actions = {
    previous: () => selectStep(state.step - 1),
    next: () => selectStep(state.step + 1),
    "next-change": showNextChange,
    widen: () => {
      document.querySelector("main").classList.toggle("wide");
      zoom(1);
    },
    "zoom-in": () => zoom(1.4),
    "zoom-out": () => zoom(1 / 1.4),
  };
  for (const [id, action] of Object.entries(actions)) byId(id).addEventListener("click", action);
  byId("functions").addEventListener("change", event => selectFunction(event.target.value));
  const keys = { ArrowLeft: actions.previous, ArrowRight: actions.next, n: showNextChange };
  addEventListener("keydown", event => {
    if (!keys[event.key] || event.altKey || event.ctrlKey || event.metaKey || event.target === byId("functions")) return;
    event.preventDefault();
    keys[event.key]();
  });
  addEventListener("hashchange", restore);
  addEventListener("resize", () => zoom(1));
  restore();
}

start();
