// What the tests of the floating-point environment share.
#include <fenv.h>
#include <math.h>

#include "../check.h"

static volatile long double result;

// Which of the exceptions that matter an expression raises.
#define RAISED(...) \
    (feclearexcept(FE_ALL_EXCEPT), result = (__VA_ARGS__), fetestexcept(FE_INVALID | FE_DIVBYZERO | FE_OVERFLOW))
