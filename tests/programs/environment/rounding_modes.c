// Each operation that rounds follows `fesetround`.
#include "raised.h"

// Whether an expression is greater when it is rounded up than when it is rounded down.
#define FOLLOWS_MODE(...)                                \
    ({                                                   \
        fesetround(FE_DOWNWARD);                         \
        volatile long double low = (__VA_ARGS__);        \
        fesetround(FE_UPWARD);                           \
        volatile long double high = (__VA_ARGS__);       \
        fesetround(FE_TONEAREST);                        \
        low < high;                                      \
    })

#define CHECK_ARITHMETIC(type, root)                                               \
    {                                                                              \
        volatile type one = 1, three = 3, tiny = 0x1p-120, third = (type)1 / 3;    \
        CHECK(FOLLOWS_MODE(one + tiny) && FOLLOWS_MODE(one - tiny));               \
        CHECK(FOLLOWS_MODE(third * third) && FOLLOWS_MODE(one / three));           \
        CHECK(FOLLOWS_MODE(root(three)) && !FOLLOWS_MODE((int)(three - third)));   \
    }

int main(void) {
    CHECK_ARITHMETIC(float, sqrtf)
    CHECK_ARITHMETIC(double, sqrt)
    CHECK_ARITHMETIC(long double, sqrtl)
    CHECK(FOLLOWS_MODE((float)HIDDEN(0.1)) && FOLLOWS_MODE((double)HIDDEN(0.1L)));
    CHECK(FOLLOWS_MODE((float)HIDDEN(0x7fffffff)) && FOLLOWS_MODE((float)HIDDEN(0xffffffffu)));
    CHECK(FOLLOWS_MODE((double)HIDDEN(0x7fffffffffffffff)) && FOLLOWS_MODE((double)HIDDEN(-1ul)));
}
