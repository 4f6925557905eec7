// Static objects, the addresses in them, and the names that they get.
#include "../check.h"

struct node { const struct node *next; const char *text; int (*function)(void); };

static int first_counter(void) { static int count = 10; return count++; }
static int second_counter(void) { static int count; { static int count = 5; count++; } return count++; }

int tentative, tentative, cells[4] = {1, 2, 3, 4};
static int *inside = &cells[1] + 1;
static const struct node ring[2] = {{&ring[1], "one", first_counter}, {ring, "xtwo" + 1, second_counter}};
static struct { int length; short data[]; } flexible = {3, {7, 8, 9}};

int renamed __asm__("other_name") = 6;
extern int other_name;
extern int aliased __attribute__((alias("other_name")));
extern int absent(void) __attribute__((weak));

static int started;
__attribute__((constructor(200))) static void second(void) { started = started * 10 + 2; }
__attribute__((constructor)) static void third(void) { started = started * 10 + 3; }
__attribute__((constructor(101))) static void first(void) { started = 1; }

int main(void) {
    CHECK(ring[0].function() == 10 && first_counter() == 11 && ring[0].next->function() == 0 && second_counter() == 1);
    CHECK(tentative == 0 && *inside == 3 && ring[1].next == ring && ring[1].text[0] == 't' && flexible.data[2] == 9);
    CHECK(other_name == 6 && HIDDEN(&aliased) == &renamed && !absent && started == 123);
}
