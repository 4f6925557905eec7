// What Hoist does not compile is refused by name.
// flags: -w -fno-diagnostics-show-caret
_BitInt(7) narrow;
_Decimal64 money;
int outer(int x) {
    int inner(int y) { return x + y; }
    return inner(1);
}
