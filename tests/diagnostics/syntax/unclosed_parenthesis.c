// An unclosed bracket gets a note at its opening.
int f(int x, int cells[]) {
    if (x > (1 + 2) {
        x = cells[f(x, cells);
    }
    return x ? 1;
}
