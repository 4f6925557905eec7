/* Dijkstra's algorithm with a binary heap on a sparse random graph. */
#include "kernel.h"
#include <limits.h>

enum { NODES = 20000, DEGREE = 6 };

struct edge {
    int to, weight;
    struct edge *next;
};

struct visit {
    int node, distance;
};

struct heap {
    struct visit *items;
    int count;
};

static void push(struct heap *heap, struct visit visit) {
    int at = heap->count++;
    for (; at > 0 && heap->items[(at - 1) / 2].distance > visit.distance; at = (at - 1) / 2)
        heap->items[at] = heap->items[(at - 1) / 2];
    heap->items[at] = visit;
}

static struct visit pop(struct heap *heap) {
    struct visit first = heap->items[0], last = heap->items[--heap->count];
    int at = 0;
    for (int child = 1; child < heap->count; at = child, child = 2 * at + 1) {
        if (child + 1 < heap->count && heap->items[child + 1].distance < heap->items[child].distance)
            child++;
        if (last.distance <= heap->items[child].distance)
            break;
        heap->items[at] = heap->items[child];
    }
    heap->items[at] = last;
    return first;
}

static void search(struct edge **edges, int source, int *distances) {
    struct heap heap = {malloc(NODES * DEGREE * sizeof(struct visit)), 0};
    for (int node = 0; node < NODES; node++)
        distances[node] = INT_MAX;
    distances[source] = 0;
    push(&heap, (struct visit){source, 0});
    while (heap.count > 0) {
        struct visit visit = pop(&heap);
        if (visit.distance > distances[visit.node])
            continue;
        for (struct edge *edge = edges[visit.node]; edge; edge = edge->next)
            if (visit.distance + edge->weight < distances[edge->to]) {
                distances[edge->to] = visit.distance + edge->weight;
                push(&heap, (struct visit){edge->to, distances[edge->to]});
            }
    }
    free(heap.items);
}

int main(int argc, char **argv) {
    static struct edge pool[NODES * DEGREE], *edges[NODES];
    static int distances[NODES];
    for (int i = 0; i < NODES * DEGREE; i++) {
        pool[i].to = random_below(NODES);
        pool[i].weight = 1 + random_below(1000);
        pool[i].next = edges[i / DEGREE];
        edges[i / DEGREE] = &pool[i];
    }
    for (int round = rounds(argc, argv, 35); round > 0; round--) {
        search(edges, round, distances);
        for (int node = 0; node < NODES; node += 10)
            record(distances[node]);
    }
    return finish();
}
