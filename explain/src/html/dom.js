// Building elements. Strings only ever become text nodes.

const byId = id => document.getElementById(id);

function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") node.addEventListener(name, value);
    else node.setAttribute(name, value);
  }
  for (const child of children.flat(2)) if (child || child === 0) node.append(child);
  return node;
}

const html = (tag, attributes, ...children) => fill(document.createElement(tag), attributes, children);

const svg = (tag, attributes, ...children) =>
  fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);

function show(id, ...children) {
  byId(id).replaceChildren();
  fill(byId(id), {}, children);
}

// The names whose values are true.
const classes = flags => Object.keys(flags).filter(name => flags[name]).join(" ");

// Moves a class from the elements under `root` that have it to `nodes`.
function moveClass(root, name, nodes) {
  for (const node of byId(root).querySelectorAll("." + name)) node.classList.remove(name);
  for (const node of nodes) node?.classList.add(name);
}

// Scrolls a pane, and nothing around it, so that `node` is in view.
function reveal(pane, node) {
  if (!node) return;
  const frame = byId(pane).getBoundingClientRect(), box = node.getBoundingClientRect();
  if (box.top < frame.top || box.top + Math.min(box.height, frame.height / 2) > frame.bottom) {
    byId(pane).scrollTop += box.top - frame.top - frame.height / 4;
  }
  if (box.width < frame.width / 2 && (box.left < frame.left || box.right > frame.right)) {
    byId(pane).scrollLeft += box.left + box.width / 2 - frame.left - frame.width / 2;
  }
}

const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

const note = (...text) => html("p", { class: "note" }, text);

// A remark, whose code is between backquotes.
const sentence = text => text.split("`").map((part, index) => (index % 2 ? html("code", {}, part) : part));

const KEYWORDS = new Set(
  (`if ifFalse else goto switch case default return call param read print live for while do break continue ` +
    `static const void char short int long float double signed unsigned struct union enum sizeof`).split(" "));

const TOKENS = /("(?:\\.|[^"\\])*"|\/\/.*|\/\*.*?(?:\*\/|$)|(?:^|\s)#(?:\s.*|$)|[\w.$]+)/;

// A line of C or of three-address code, in colour. `link` may give an element for a word.
function coloured(text, link = () => null) {
  return text.split(TOKENS).map((token, index) => {
    if (index % 2 === 0) return token;
    const kind = KEYWORDS.has(token) ? "keyword" : /^[\d"]/.test(token) ? "number" : /^\s*[#/]/.test(token) && "comment";
    return kind ? html("span", { class: kind }, token) : link(token) ?? token;
  });
}
