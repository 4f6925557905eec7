// Drawing a flow graph whose blocks are already placed, and a block's DAG.

const GRAPH_MARGIN = 34;

// Gives the picture, and the elements of its nodes and edges.
function drawFlowGraph(drawing, blocks, [width, height], select) {
  const nodes = blocks.map((block, index) => {
    const [x, y] = drawing.centres[index];
    const flags = { node: true, end: !block.isReal, changed: block.isChanged, "in-loop": block.loop };
    return svg("g", { class: classes(flags), transform: `translate(${x} ${y})`, click: () => select(block.name) },
      svg("title", {}, block.lines.map(line => line.text).join("\n")),
      svg("rect", { x: -width / 2, y: -height / 2, width, height, rx: block.isReal ? 7 : height / 2 }),
      svg("text", {}, svg("tspan", { class: "name" }, block.name),
        block.isReal && svg("tspan", { class: "count", dx: 7 }, block.after)));
  });
  const routes = routeEdges(drawing, width, height);
  const edges = routes.map(route => svg("path", {
    class: classes({ edge: true, backward: route.isBackward, far: route.isFar }),
    d: route.path,
    "marker-end": "url(#head)",
  }));
  const box = bounds(drawing.centres.concat(drawing.edges.flatMap(edge => edge[2])), width / 2 + GRAPH_MARGIN, height);
  const head = svg("marker",
    { id: "head", viewBox: "0 0 8 8", refX: 7, refY: 4, markerWidth: 8, markerHeight: 8, markerUnits: "userSpaceOnUse", orient: "auto" },
    svg("path", { d: "M0 .5 8 4 0 7.5z" }));
  return { picture: svg("svg", { viewBox: box.join(" ") }, head, edges, nodes), size: box.slice(2), nodes, edges };
}

function bounds(points, marginX, marginY) {
  const extreme = (pick, axis) => points.reduce((best, point) => pick(best, point[axis]), points[0][axis]);
  const [left, top] = [extreme(Math.min, 0) - marginX, extreme(Math.min, 1) - marginY];
  return [left, top, extreme(Math.max, 0) + marginX - left, extreme(Math.max, 1) + marginY - top];
}

// Each edge runs from the bottom of its upper block to the top of its lower one. The edges on one side of
// a block are spread along it in the order of where they head.
function routeEdges({ centres, edges }, width, height) {
  const sides = new Map();
  const routes = edges.map(([from, to, inner]) => {
    const isBackward = centres[to][1] <= centres[from][1];
    if (from === to) return { isBackward, path: selfLoop(centres[from], width) };
    const [upper, lower] = isBackward ? [to, from] : [from, to];
    const start = [centres[upper][0], centres[upper][1] + height / 2], end = [centres[lower][0], centres[lower][1] - height / 2];
    // An edge that has no route goes round the blocks straight below its start, not behind them.
    const beside = start[0] + width / 2 + 12, isHidden = start[0] === end[0] && end[1] - start[1] > 2 * height;
    const between = !inner.length && isHidden ? [[beside, start[1] + height], [beside, end[1] - height]]
      : inner.flatMap(([x, y]) => [[x, y - height / 2], [x, y + height / 2]]);
    const points = [start, ...between, end];
    for (const [side, port, towards] of [[`below ${upper}`, start, points[1]], [`above ${lower}`, end, points.at(-2)]]) {
      if (!sides.has(side)) sides.set(side, []);
      sides.get(side).push({ port, towards: towards[0] });
    }
    return { isBackward, isFar: !inner.length && (end[1] - start[1] > 4 * height || Math.abs(end[0] - start[0]) > 8 * width), points };
  });
  for (const ports of sides.values()) {
    const spacing = Math.min(20, (width - 16) / ports.length);
    ports.sort((one, other) => one.towards - other.towards)
      .forEach(({ port }, index) => (port[0] += (index - (ports.length - 1) / 2) * spacing));
  }
  for (const route of routes) route.path ??= curve(route.isBackward ? route.points.reverse() : route.points);
  return routes;
}

// A path that is vertical at each of the points.
function curve(points) {
  return points.map(([x, y], index) => {
    if (index === 0) return `M${x} ${y}`;
    const [lastX, lastY] = points[index - 1], middle = (lastY + y) / 2;
    return `C${lastX} ${middle} ${x} ${middle} ${x} ${y}`;
  }).join("");
}

const selfLoop = ([x, y], width) => `M${x - width / 2} ${y + 8}c-26 12 -26 -28 0 -16`;

// Leaves go at the bottom, and each other node above the middle of its children, or as near as there is room.
function drawDag(nodes) {
  const [ROW, HEIGHT, GAP, LETTER] = [44, 22, 16, 7.3];
  const placed = [], rowEnds = [];
  for (const node of nodes) {
    const parts = [[node.operator, ""], [node.labels.join(", "), "labels"], [node.killed_by ? `killed by ${node.killed_by}` : "", "fate"]]
      .filter(([text]) => text);
    const children = node.children.map(child => placed[child]);
    const row = children.reduce((row, child) => Math.max(row, child.row + 1), node.leaf ? 0 : 1);
    const width = parts.reduce((sum, [text]) => sum + text.length * LETTER + 8, 10);
    const wanted = children.reduce((sum, child) => sum + child.x / children.length, 0);
    const x = Math.max(wanted, (rowEnds[row] ?? 0) + GAP + width / 2);
    rowEnds[row] = x + width / 2;
    placed.push({ node, parts, children, row, width, x });
  }
  const y = ({ row }) => (rowEnds.length - 1 - row) * ROW + HEIGHT;
  const edges = placed.map(parent => parent.children.map((child, index) => {
    const port = parent.x + (index - (parent.children.length - 1) / 2) * 12;
    return svg("path", { class: "edge", d: curve([[port, y(parent) + HEIGHT / 2], [child.x, y(child) - HEIGHT / 2]]) });
  }));
  const boxes = placed.map(({ node, parts, width, x, row }) =>
    svg("g", { class: classes({ leaf: node.leaf, output: node.output, killed: node.killed_by }), transform: `translate(${x} ${y({ row })})` },
      svg("rect", { x: -width / 2, y: -HEIGHT / 2, width, height: HEIGHT, rx: HEIGHT / 2 }),
      svg("text", {}, parts.map(([text, kind], index) => svg("tspan", { class: kind, dx: index ? 8 : 0 }, text)))));
  const width = rowEnds.reduce((widest, end) => Math.max(widest, end), 0) + GAP;
  return svg("svg", { class: "dag", width, height: rowEnds.length * ROW }, edges, boxes);
}
