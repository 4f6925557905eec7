// Where a constraint allows a constant, a constant operand is written as one.
#include "../check.h"

#define AS_NUMBER(constraint, value) \
    __asm__ volatile(".pushsection operands, \"a\"\n.long " PLAIN "\n.popsection" : : constraint(value))

#ifdef __riscv
#define PLAIN "%0"
#else
#define PLAIN "%c0"
#endif

extern const int __start_operands[], __stop_operands[];

int main(void) {
    AS_NUMBER("g", 1);
    AS_NUMBER("ri", 20);
    AS_NUMBER("rmn", 300);
    int sum = 0;
    for (const int *operand = __start_operands; operand < __stop_operands; operand++) sum += *operand;
    CHECK(sum == 321);
}
