//! Places a flow graph's blocks and edges on the plane.
//!
//! The `layout` crate threads each edge through every row that it crosses, at a cost that is cubic in the
//! blocks and the crossings. So it gets only as many edges as it can afford, the shortest first, and the
//! page draws the others as plain curves. A graph that it cannot afford at all is placed as a tree.

use layout::adt::dag::NodeHandle;
use layout::core::base::Orientation;
use layout::core::format::{ClipHandle, RenderBackend};
use layout::core::geometry::{Point, Position};
use layout::core::style::StyleAttr;
use layout::std_shapes::shapes::{Arrow, Element, ShapeKind};
use layout::topo::layout::VisualGraph;

/// A block's size, and the space around it, in pixels.
pub(super) const BLOCK: (f64, f64) = (84.0, 32.0);
const MARGIN: (f64, f64) = (40.0, 30.0);

/// The most blocks, plus the times that a routed edge crosses a row, to give to the crate.
const MOST_TO_PLACE: usize = 500;
/// Past this many blocks and crossings, the order within rows is not searched for.
const MOST_TO_REORDER: usize = 120;

/// A graph whose nodes are numbered from zero.
#[derive(Clone, PartialEq, Eq, Hash)]
pub(super) struct Shape {
    /// Each node's place in an order in which only edges that close a cycle go backward.
    pub order: Vec<usize>,
    pub edges: Vec<(usize, usize)>,
}

pub(super) struct Drawing {
    pub centres: Vec<Point>,
    /// For each edge, the points that it passes on its way down. One that was not routed has none.
    pub routes: Vec<Vec<Point>>,
}

pub(super) fn draw(shape: &Shape) -> Drawing {
    if shape.order.len() > MOST_TO_PLACE {
        return draw_as_tree(shape);
    }
    let (routed, crossings) = affordable_edges(shape);
    let mut graph = VisualGraph::new(Orientation::TopToBottom);
    graph.dag.set_validate(false);
    let nodes: Vec<NodeHandle> = shape.order.iter().map(|_| graph.add_node(block())).collect();
    for &edge in &routed {
        let (upper, lower) = shape.downward(edge);
        graph.add_edge(Arrow::simple(""), nodes[upper], nodes[lower]);
    }
    let mut recorder = Recorder(Vec::new());
    graph.do_it(false, nodes.len() + crossings > MOST_TO_REORDER, false, &mut recorder);

    let mut routes = vec![Vec::new(); shape.edges.len()];
    routed.into_iter().zip(recorder.0).for_each(|(edge, route)| routes[edge] = route);
    Drawing { centres: nodes.iter().map(|&node| graph.pos(node).center()).collect(), routes }
}

impl Shape {
    /// An edge's ends, the upper first.
    fn downward(&self, edge: usize) -> (usize, usize) {
        let (from, to) = self.edges[edge];
        if self.order[from] < self.order[to] { (from, to) } else { (to, from) }
    }

    /// The edges between different nodes, in the order of their upper ends.
    fn edges_from_the_top(&self) -> Vec<usize> {
        let mut edges: Vec<usize> =
            (0..self.edges.len()).filter(|&edge| self.edges[edge].0 != self.edges[edge].1).collect();
        edges.sort_by_key(|&edge| self.order[self.downward(edge).0]);
        edges
    }

    /// Each node's row: the length of the longest path down to it.
    fn rows(&self) -> Vec<usize> {
        let mut rows = vec![0; self.order.len()];
        for (upper, lower) in self.edges_from_the_top().into_iter().map(|edge| self.downward(edge)) {
            rows[lower] = rows[lower].max(rows[upper] + 1);
        }
        rows
    }
}

/// Hangs each block from one in the row above that leads to it. The tallest branch of that tree goes straight
/// down, and each other one goes as near to its right as there is room for all of it.
fn draw_as_tree(shape: &Shape) -> Drawing {
    let rows = shape.rows();
    let (mut children, mut heights) = (vec![Vec::new(); rows.len()], vec![1; rows.len()]);
    let mut is_hung = vec![false; rows.len()];
    for (upper, lower) in shape.edges_from_the_top().into_iter().rev().map(|edge| shape.downward(edge)) {
        if rows[upper] + 1 == rows[lower] && !std::mem::replace(&mut is_hung[lower], true) {
            children[upper].push(lower);
            heights[upper] = heights[upper].max(heights[lower] + 1);
        }
    }
    let (mut columns, mut free) = (vec![0; rows.len()], vec![0; rows.len()]);
    // Each entry is a node and its parent's column.
    let mut pending: Vec<(usize, usize)> =
        (0..rows.len()).rev().filter(|&node| !is_hung[node]).map(|root| (root, 0)).collect();
    while let Some((node, least)) = pending.pop() {
        columns[node] = free[rows[node]..][..heights[node]].iter().copied().fold(least, usize::max);
        free[rows[node]] = columns[node] + 1;
        children[node].sort_by_key(|&child| heights[child]);
        pending.extend(children[node].iter().map(|&child| (child, columns[node])));
    }
    let centre =
        |(&column, &row)| Point::new(column as f64 * (BLOCK.0 + MARGIN.0), row as f64 * (BLOCK.1 + MARGIN.1));
    Drawing {
        centres: columns.iter().zip(&rows).map(centre).collect(),
        routes: vec![Vec::new(); shape.edges.len()],
    }
}

/// The edges to route, and how many rows they cross. They go from the top down, because the crate searches
/// every path below a new edge for a cycle, and in this order there is none to search.
fn affordable_edges(shape: &Shape) -> (Vec<usize>, usize) {
    let (mut edges, rows) = (shape.edges_from_the_top(), shape.rows());
    let crossed = |&edge: &usize| rows[shape.downward(edge).1] - rows[shape.downward(edge).0] - 1;
    edges.sort_by_key(crossed);
    let mut crossings = 0;
    edges.retain(|edge| {
        let fits = rows.len() + crossings + crossed(edge) <= MOST_TO_PLACE;
        crossings += if fits { crossed(edge) } else { 0 };
        fits
    });
    edges.sort_by_key(|&edge| shape.order[shape.downward(edge).0]);
    (edges, crossings)
}

fn block() -> Element {
    let size = Point::new(BLOCK.0, BLOCK.1);
    let mut element =
        Element::create(ShapeKind::new_box(""), StyleAttr::simple(), Orientation::TopToBottom, size);
    element.pos = Position::new(Point::zero(), size, Point::zero(), Point::new(MARGIN.0, MARGIN.1));
    element
}

/// A canvas that keeps the inner points of each arrow, and nothing else.
struct Recorder(Vec<Vec<Point>>);

impl RenderBackend for Recorder {
    fn draw_arrow(
        &mut self,
        path: &[(Point, Point)],
        _: bool,
        _: (bool, bool),
        _: &StyleAttr,
        _: Option<String>,
        _: &str,
    ) {
        self.0.push(path[1..path.len() - 1].iter().map(|&(_, point)| point).collect());
    }

    fn draw_rect(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>, _: Option<ClipHandle>) {}

    fn draw_line(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_circle(&mut self, _: Point, _: Point, _: &StyleAttr, _: Option<String>) {}

    fn draw_text(&mut self, _: Point, _: &str, _: &StyleAttr) {}

    fn create_clip(&mut self, _: Point, _: Point, _: usize) -> ClipHandle {
        0
    }
}
