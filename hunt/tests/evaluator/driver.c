/* Each line of input is an operation's number and two operands. Each line of output is its result. */
#include <stdio.h>

typedef struct { _Alignas(16) unsigned long low; unsigned long high; } Value;

extern void (*const operations[])(const Value *left, const Value *right, Value *result);

int main(void) {
    int number;
    Value left, right;
    while (scanf("%d %16lx%16lx %16lx%16lx", &number, &left.high, &left.low, &right.high, &right.low) == 5) {
        Value result = { 0, 0 };
        operations[number](&left, &right, &result);
        printf("%016lx%016lx\n", result.high, result.low);
    }
}
