// A few instructions on `long` operands, as each target spells them. The destination comes first.

#if defined __x86_64__
#define MOVE(to, from) "movq " #from ", " #to "\n\t"
#define SET(to, number) "movq $" #number ", " #to "\n\t"
#define ADD(to, from) "addq " #from ", " #to "\n\t"
#define LOAD(to, memory) "movq " #memory ", " #to "\n\t"
#define STORE(memory, from) "movq " #from ", " #memory "\n\t"
#define JUMP(label) "jmp " #label "\n\t"
#define JUMP_IF_ZERO(value, label) "testq " #value ", " #value "\n\tjz " #label "\n\t"
#elif defined __aarch64__
#define MOVE(to, from) "mov " #to ", " #from "\n\t"
#define SET(to, number) "mov " #to ", " #number "\n\t"
#define ADD(to, from) "add " #to ", " #to ", " #from "\n\t"
#define LOAD(to, memory) "ldr " #to ", " #memory "\n\t"
#define STORE(memory, from) "str " #from ", " #memory "\n\t"
#define JUMP(label) "b " #label "\n\t"
#define JUMP_IF_ZERO(value, label) "cbz " #value ", " #label "\n\t"
#else
#define MOVE(to, from) "mv " #to ", " #from "\n\t"
#define SET(to, number) "li " #to ", " #number "\n\t"
#define ADD(to, from) "add " #to ", " #to ", " #from "\n\t"
#define LOAD(to, memory) "ld " #to ", " #memory "\n\t"
#define STORE(memory, from) "sd " #from ", " #memory "\n\t"
#define JUMP(label) "j " #label "\n\t"
#define JUMP_IF_ZERO(value, label) "beqz " #value ", " #label "\n\t"
#endif
