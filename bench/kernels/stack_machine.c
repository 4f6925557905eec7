/* A bytecode interpreter with a switch in a loop, summing greatest common divisors. */
#include "kernel.h"

enum opcode { PUSH, LOAD, STORE, ADD, SUBTRACT, LESS, JUMP, JUMP_IF_ZERO, HALT };
enum variable { N, A, B, SUM };

struct machine {
    long variables[4];
    long stack[32];
};

long execute(struct machine *machine, const unsigned char *code) {
    long *top = machine->stack;
    const unsigned char *next = code;
    for (;;) {
        switch (*next++) {
        case PUSH: *++top = *next++; break;
        case LOAD: *++top = machine->variables[*next++]; break;
        case STORE: machine->variables[*next++] = *top--; break;
        case ADD: top--; top[0] += top[1]; break;
        case SUBTRACT: top--; top[0] -= top[1]; break;
        case LESS: top--; top[0] = top[0] < top[1]; break;
        case JUMP: next = code + *next; break;
        case JUMP_IF_ZERO: next = *top-- ? next + 1 : code + *next; break;
        case HALT: return machine->variables[SUM];
        default: abort();
        }
    }
}

unsigned char program[] = {
    /*  0 */ LOAD, N, STORE, A, PUSH, 210, STORE, B,
    /*  8 */ LOAD, A, LOAD, B, SUBTRACT, JUMP_IF_ZERO, 40,
    /* 15 */ LOAD, A, LOAD, B, LESS, JUMP_IF_ZERO, 31,
    /* 22 */ LOAD, B, LOAD, A, SUBTRACT, STORE, B, JUMP, 8,
    /* 31 */ LOAD, A, LOAD, B, SUBTRACT, STORE, A, JUMP, 8,
    /* 40 */ LOAD, SUM, LOAD, A, ADD, STORE, SUM,
    /* 47 */ LOAD, N, PUSH, 1, SUBTRACT, STORE, N,
    /* 54 */ LOAD, N, JUMP_IF_ZERO, 60, JUMP, 0,
    /* 60 */ HALT,
};

int main(int argc, char **argv) {
    for (int round = rounds(argc, argv, 70); round > 0; round--) {
        struct machine machine = {.variables[N] = 5000 + round};
        record(execute(&machine, program));
    }
    return finish();
}
