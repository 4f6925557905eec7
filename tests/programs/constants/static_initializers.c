// What may initialize a static object: arithmetic, addresses and the constants that gcc also folds.
#include "../check.h"

struct record { char tag; long values[4]; } records[3];
static const int base = 10;
static const struct record model = {'m', {1, 2, 3}};

static long *inner = &records[2].values[1] + 1;
static char *bytes = (char *)&records + 3, *suffix = "prefix" + 3;
static unsigned long as_integer = (unsigned long)&records[1] + 8;
static long distance = &records[2] - records, offset = (long)&((struct record *)0)->values[2];
static int derived = base * 2 + sizeof(char[3]), chosen = 0 ? 1 / 0 : 5, skipped = 1 || 1 / 0;
static _Bool is_object = &records, is_fraction = 0.25;
static struct record copy = (struct record){'c', {[3] = 9}};
static long picked = model.values[1];
static int *list = (int[]){1, 2, 3};
static char letter = "abc"[1];
static int (*print)(const char *, ...) = *printf;
static _Complex double product = (1 + 2.0i) * (3 - 1.0i) / 5;
static long double third = 1.0L / 3;
static unsigned __int128 wide = (unsigned __int128)1 << 100 | 7;
static double infinite = 1e308 * 10, large = 18446744073709551615u;

int main(void) {
    CHECK(inner == &records[2].values[2] && bytes == &records[0].tag + 3 && *suffix == 'f');
    CHECK(as_integer == (unsigned long)records[1].values && distance == 2 && offset == 24);
    CHECK(derived == 23 && chosen == 5 && skipped == 1 && is_object == 1 && is_fraction == 1);
    CHECK(copy.values[3] == 9 && picked == 2 && list[2] == 3 && letter == 'b' && print == printf);
    CHECK(__real__ product == 1 && __imag__ product == 1 && third == 1 / HIDDEN(3.0L));
    CHECK(wide >> 98 == 4 && (int)wide == 7 && infinite == __builtin_inf() && large == 0x1p64);
}
