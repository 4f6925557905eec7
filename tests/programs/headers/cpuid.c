// targets: x86_64
// Every x86-64 processor has SSE2, and none has the last leaf.
#include <cpuid.h>

int main(void) {
    unsigned a, b, c, d;
    return !__get_cpuid(1, &a, &b, &c, &d) || !(d & bit_SSE2) || __get_cpuid(0x7fffffff, &a, &b, &c, &d);
}
