// What is never used, and the ways of saying that this is meant.
// flags: -Wall -Wextra -fdiagnostics-format=short
static int forgotten;
static void recursive(int n) { if (n) recursive(n - 1); }
static inline void helper(void) {}
__attribute__((unused)) static void spare(void) {}
__attribute__((warn_unused_result)) int important(void);
__attribute__((deprecated("use important"))) int old(void);
enum colour { red, green, blue };

void work(int ignored, int mentioned, enum colour colour) {
    int idle, written, measured, allowed __attribute__((unused));
    written = sizeof measured;
    (void)mentioned;
    mentioned == 1;
    important();
    old();
stray:
    switch (colour) {
    case red:
    case blue:;
    }
}
