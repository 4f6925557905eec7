// Redeclarations, tentative definitions, composite types and both kinds of inline.
#include "../check.h"

int tentative;
int tentative = 4;
int tentative;
extern int lengthened[];
int lengthened[3];
static struct later held;
struct later { int value; };
static int internal(void);
extern int internal(void) { return 5; }

inline int external_inline(void) { return 6; }
extern int external_inline(void);

// The inline body gives way to the real one.
extern inline __attribute__((gnu_inline)) int replaced(void) { return 7; }
int replaced(void) { return 7; }

int renamed(int) __asm__("real_name");
int real_name(int x) { return x + 1; }

// As configure scripts do, to see whether a function links.
char strlen(void);
char (*probe)(void) = strlen;

struct outer { int depth; };

int main(void) {
    CHECK(tentative == 4 && sizeof lengthened == 12 && held.value == 0 && internal() == 5);
    CHECK(HIDDEN(&external_inline)() == 6 && replaced() == 7 && renamed(1) == 2 && probe);
    int tentative = 1;
    {
        extern int tentative;
        CHECK(tentative == 4);
        struct outer;
        struct holder { struct outer *inner; } holder;
        struct outer { char bytes[9]; };
        CHECK(sizeof *holder.inner == 9);
    }
    CHECK(tentative == 1 && sizeof(struct outer) == sizeof(int));
}
