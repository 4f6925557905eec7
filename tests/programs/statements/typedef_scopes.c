// A name is a type or a variable according to the declarations in scope.
#include "../check.h"

typedef int T;
struct member { T T; T other; };

static int parameter(int T, int cells[T]) { return T * cells[0]; }
static T after_parameter(T (T), T value);
static T after_parameter(T function(T), T value) { return function(value); }
static T twice(T x) { return 2 * x; }

int main(void) {
    int x = 3;
    {
        T T = 4;
        CHECK(T * x == 12 && (T) - 1 == 3);
        {
            typedef char T;
            T * x = 0;
            CHECK(sizeof(T) == 1 && sizeof *x == 1);
        }
        CHECK(T == 4);
    }
    for (long T = 0; T < 2; T++)
        x += T;
    T y = (T) - 1.5;
    {
        enum { T = 5, U = T + 1 };
        CHECK(U == 6);
    }
    if (sizeof(enum { T = 1 }))
        x += T;
    T z = 7;
    goto T;
T:
    CHECK(x == 5 && y == -1 && parameter(2, &z) == 14 && after_parameter(twice, 4) == 8);
    CHECK((struct member){.T = 1, .other = 2}.T == 1);
}
