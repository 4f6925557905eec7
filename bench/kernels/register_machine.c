/* A register machine dispatched by computed goto, running a random straight-line loop body. */
#include "kernel.h"

enum opcode { ADD, XOR, MULTIPLY, ROTATE, CONSTANT, LOAD, STORE, SKIP_IF_LESS, REPEAT };
enum { REGISTERS = 16, CELLS = 256, LENGTH = 60 };

struct instruction {
    uint8_t opcode, target, left, right;
};

static uint32_t execute(const struct instruction *code, uint32_t *r, uint32_t *memory, int repeats) {
    static const void *const handlers[] = {&&add,  &&xor,   &&multiply,     &&rotate, &&constant,
                                           &&load, &&store, &&skip_if_less, &&repeat};
    const struct instruction *next = code, *i;
#define DISPATCH goto *handlers[(i = next++)->opcode]
    DISPATCH;
add: r[i->target] = r[i->left] + r[i->right]; DISPATCH;
xor: r[i->target] = r[i->left] ^ r[i->right]; DISPATCH;
multiply: r[i->target] = r[i->left] * (r[i->right] | 1); DISPATCH;
rotate: r[i->target] = r[i->left] << 7 | r[i->left] >> 25; DISPATCH;
constant: r[i->target] += i->left << 8 | i->right; DISPATCH;
load: r[i->target] = memory[r[i->left] % CELLS]; DISPATCH;
store: memory[r[i->left] % CELLS] += r[i->right]; DISPATCH;
skip_if_less: if (r[i->left] < r[i->right] >> 6) next++; DISPATCH;
repeat:
    if (--repeats == 0)
        return r[0];
    next = code;
    DISPATCH;
}

int main(int argc, char **argv) {
    struct instruction code[LENGTH + 2] = {[LENGTH] = {REPEAT}, {REPEAT}};
    uint32_t registers[REGISTERS], memory[CELLS];
    for (int round = rounds(argc, argv, 100); round > 0; round--) {
        for (int i = 0; i < LENGTH; i++) {
            code[i].opcode = random_below(REPEAT);
            code[i].target = random_below(REGISTERS);
            code[i].left = random_below(REGISTERS);
            code[i].right = random_below(REGISTERS);
        }
        for (int i = 0; i < CELLS; i++)
            memory[i] = registers[i % REGISTERS] = random_bits();
        record(execute(code, registers, memory, 40000));
    }
    return finish();
}
