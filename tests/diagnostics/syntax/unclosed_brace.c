// A function that starts inside another means that a '}' is missing.
int first(int x) {
    if (x) {
        return 1;
    return 0;
}

int second(void) {
    return first(1);
}
