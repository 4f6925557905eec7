// Mistakes in statements, one error for each.
// flags: -w -fno-diagnostics-show-caret
int f(int a) {
    if a > 0 { a = 1; }
    while () a--;
    if (a) a = 1; a = 2; else a = 3;
    if (a) int b = 1;
    do { a++; } until (a);
    switch (a) {
    case 1; break;
    default break;
    }
    goto 5;
    retrun a;
    whiel (a) { a--; }
    if (a) }
