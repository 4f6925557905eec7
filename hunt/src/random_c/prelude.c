/* What the random programs share. It includes no header, which would take longer to read than they do. */
_Noreturn void abort(void);
int printf(const char *, ...);
void *memcpy(void *, const void *, unsigned long);
void *memmove(void *, const void *, unsigned long);
void *memset(void *, int, unsigned long);
int memcmp(const void *, const void *, unsigned long);
int fesetround(int), feclearexcept(int), fetestexcept(int);
__attribute__((returns_twice)) int _setjmp(void *);
_Noreturn void _longjmp(void *, int);

typedef signed char i8;
typedef unsigned char u8;
typedef short i16;
typedef unsigned short u16;
typedef int i32;
typedef unsigned u32;
typedef long i64;
typedef unsigned long u64;

#if defined __x86_64__
enum { ROUNDING_STEP = 0x400, ALL_EXCEPTIONS = 0x3d };
#define ADD_INSTRUCTION "addq %2, %0" : "=r"(sum) : "0"(left), "rme"(right) : "cc"
#define LOAD_INSTRUCTION "movq %1, %0"
#define EARLY_INSTRUCTIONS "movq %1, %0; subq %2, %0; addq %1, %0"
#define FIXED_REGISTERS(first, second) register u64 first __asm__("rdx"), second __asm__("r12")
#define BRANCH_IF_ZERO "testq %0, %0; jz %l1"
#define CLOBBERING "xorl %%ebx, %%ebx; xorl %%r15d, %%r15d; pxor %%xmm1, %%xmm1" ::: "rbx", "r15", "xmm1", "cc"
#elif defined __aarch64__
enum { ROUNDING_STEP = 0x400000, ALL_EXCEPTIONS = 0x1f };
#define ADD_INSTRUCTION "add %0, %1, %2" : "=r"(sum) : "r"(left), "rI"(right)
#define LOAD_INSTRUCTION "ldr %0, %1"
#define EARLY_INSTRUCTIONS "mov %0, %1; sub %0, %0, %2; add %0, %0, %1"
#define FIXED_REGISTERS(first, second) register u64 first __asm__("x16"), second __asm__("x20")
#define BRANCH_IF_ZERO "cbz %0, %l1"
#define CLOBBERING "mov x19, 0; mov x28, 0; movi d8, 0" ::: "x19", "x28", "d8"
#else
enum { ROUNDING_STEP = 1, ALL_EXCEPTIONS = 0x1f };
#define ADD_INSTRUCTION "add %0, %1, %2" : "=r"(sum) : "r"(left), "rI"(right)
#define LOAD_INSTRUCTION "ld %0, %1"
#define EARLY_INSTRUCTIONS "mv %0, %1; sub %0, %0, %2; add %0, %0, %1"
#define FIXED_REGISTERS(first, second) register u64 first __asm__("t6"), second __asm__("s2")
#define BRANCH_IF_ZERO "beqz %0, %l1"
#define CLOBBERING "li s1, 0; li s11, 0; fmv.d.x fs1, zero" ::: "s1", "s11", "fs1"
#endif

#define ASM_ADD(a, b) ({ u64 left = a, right = b, sum; __asm__(ADD_INSTRUCTION); sum; })
#define ASM_LOAD(a) ({ u64 stored = a, loaded; __asm__(LOAD_INSTRUCTION : "=r"(loaded) : "m"(stored)); loaded; })
#define ASM_CLOBBER() __asm__ volatile(CLOBBERING)
#define EARLY(left, right) ({ u64 early; __asm__(EARLY_INSTRUCTIONS : "=&r"(early) : "r"(left), "r"(right) : "cc"); early; })
#define ASM_EARLY(a, b) ({ u64 left = a, right = b; EARLY(left, right); })
#define ASM_FIXED(a, b) ({ u64 left = a, right = b; FIXED_REGISTERS(first, second); first = left, second = right; EARLY(first, second); })
#define ASM_IS_ZERO(a) ({ __label__ zero; u64 tested = a; int is_zero = 1; \
    __asm__ goto(BRANCH_IF_ZERO :: "r"(tested) : "cc" : zero); is_zero = 0; zero: is_zero; })

#define COUNT(array) (int)(sizeof array / sizeof *array)
#define FILL(array, seed, mask) \
    for (int i = 0; i < COUNT(array); i++) array[i] = scramble(seed + i) & mask
#define MIX_ALL(array) \
    for (int i = 0; i < COUNT(array); i++) _Generic(*array, float: mix_real, double: mix_real, long double: mix_real, \
                                                    default: mix)(array[i])

/* It is never 1 by chance. */
static u64 hash = 0xcbf29ce484222325;

static __attribute__((noinline)) void mix(u64 value) {
    hash = (hash ^ hash >> 29 ^ value) * 0x100000001b3;
}

static inline void mix_at(const u64 *place) {
    mix(*place);
}

/* Machines differ in the bits that they give a NaN. */
static __attribute__((noinline)) void mix_real(double value) {
    union { double real; u64 bits; } both = { value };
    mix(value == value ? both.bits : 1);
}

static __attribute__((noinline)) i64 scramble(u64 number) {
    number = (number ^ number << 21) * 0x9e3779b97f4a7c15;
    return number ^ number >> 31;
}

static inline int hide(int value) {
    volatile int hidden = value;
    return hidden;
}

static inline int to_int(double value) {
    return value > -1e6 && value < 1e6 ? (int)value : 0;
}

/* The arguments are that many pairs of an integer and a double. */
static u64 weigh(int pairs, ...) {
    __builtin_va_list list;
    __builtin_va_start(list, pairs);
    u64 sum = 0;
    while (pairs--) {
        sum = 3 * sum + __builtin_va_arg(list, i64);
        sum += to_int(__builtin_va_arg(list, double));
    }
    __builtin_va_end(list);
    return sum;
}

/* It takes arguments on the stack, and once optimized it overwrites the registers that a call may. */
#define EIGHT(step) step(0, 1) step(1, 2) step(2, 3) step(3, 4) step(4, 5) step(5, 6) step(6, 7) step(7, 0)
#define START(this, next) double x##this = x + this, y##this = y - this;
#define STIR(this, next) a##this = a##this * 5 + a##next, x##this -= y##next, y##this += x##next;
#define GATHER(this, next) sum = sum * 3 + a##this + to_int(x##this - y##this);
static __attribute__((noinline)) u64 churn(u64 a0, u64 a1, u64 a2, u64 a3, u64 a4, u64 a5, u64 a6, u64 a7,
                                           double x, double y) {
    u64 sum = 0;
    EIGHT(START)
    for (int round = hide(2); round > 0; round--) { EIGHT(STIR) }
    EIGHT(GATHER)
    return sum;
}

static __attribute__((noinline)) void enter_mode(int mode) {
    fesetround(mode * ROUNDING_STEP);
    feclearexcept(ALL_EXCEPTIONS);
}

static __attribute__((noinline)) void leave_mode(void) {
    mix(fetestexcept(ALL_EXCEPTIONS));
    fesetround(0);
}

/* It has room for any target's `jmp_buf`. */
typedef void *jump_buffer[48];

static __attribute__((noinline)) void leap(jump_buffer buffer) {
    _longjmp(buffer, 1);
}

static __attribute__((noinline)) void builtin_leap(jump_buffer buffer) {
    __builtin_longjmp(buffer, 1);
}

static int finish(void) {
    printf("%016lx\n", hash);
    return 0;
}
