// An asm goto uses its labels, and may go to them or go on.
// flags: -Wall -fsyntax-only -fno-diagnostics-show-caret
int sets_on_both_ways(void) {
    int x;
    asm goto("" : "=r"(x) ::: out);
    return x;
out:
    return x;
}
int reaches_the_end(void) {
    asm goto("" :::: out);
    return 1;
out:;
}
