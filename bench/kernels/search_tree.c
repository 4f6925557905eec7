/* Inserts into, searches and frees an AVL tree. */
#include "kernel.h"

struct node {
    struct node *child[2];
    int key, height;
};

static int height(const struct node *node) {
    return node ? node->height : 0;
}

static void measure(struct node *node) {
    int left = height(node->child[0]), right = height(node->child[1]);
    node->height = 1 + (left > right ? left : right);
}

static struct node *lift(struct node *node, int side) {
    struct node *top = node->child[side];
    node->child[side] = top->child[!side];
    top->child[!side] = node;
    measure(node);
    measure(top);
    return top;
}

static struct node *insert(struct node *node, int key) {
    if (!node) {
        node = malloc(sizeof *node);
        *node = (struct node){.key = key, .height = 1};
    }
    if (key == node->key)
        return node;
    int side = key > node->key;
    struct node *grown = node->child[side] = insert(node->child[side], key);
    measure(node);
    if (grown->height - height(node->child[!side]) < 2)
        return node;
    if (height(grown->child[!side]) > height(grown->child[side]))
        node->child[side] = lift(grown, !side);
    return lift(node, side);
}

static int contains(const struct node *node, int key) {
    if (!node)
        return 0;
    if (key == node->key)
        return 1;
    return contains(key < node->key ? node->child[0] : node->child[1], key);
}

static long release(struct node *node) {
    if (!node)
        return 0;
    long total = node->height + release(node->child[0]) + release(node->child[1]);
    free(node);
    return total;
}

int main(int argc, char **argv) {
    for (int round = rounds(argc, argv, 55); round > 0; round--) {
        struct node *root = NULL;
        for (int i = 0; i < 20000; i++) {
            root = insert(root, random_below(30000));
            record(contains(root, random_below(30000)));
        }
        record(release(root));
    }
    return finish();
}
