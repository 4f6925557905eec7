// Each construct names itself when its ';' is missing.
// flags: -w -fno-diagnostics-show-caret
struct point { int x; int y }
struct size { int width
              int height; };
enum colour { RED, GREEN }
int area(struct size size)
int loops(int n) {
    do n--; while (n)
    for (int i = 0 i < n; i++) {}
    for (n = 0; n < 3) {}
    while (n) { break }
    goto end
end:
    return RED;
}
