// Types are spelled as C spells them, and one mistake gives one error.
typedef struct node { struct node *next; } node;
struct hidden;
int add(int, int);

void mistakes(node item, const int limit, int (*rows)[4], struct hidden *opaque) {
    int total = (item + 1) * 2 - 3;
    total = item;
    limit = total;
    *rows = 0;
    total = *total;
    total = add(1);
    total = opaque->size;
    if (item)
        total = rows(2);
}
