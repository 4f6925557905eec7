// flags: -Wunused-variable
#define QUIETLY(code) \
    _Pragma("GCC diagnostic push") _Pragma("GCC diagnostic ignored \"-Wunused-variable\"") code _Pragma("GCC diagnostic pop")

void f(void) {
    int warned;
    QUIETLY(int ignored;)
#pragma GCC diagnostic push
#pragma GCC diagnostic error "-Wunused-variable"
    int refused;
#pragma GCC diagnostic pop
    int warned_again;
}
