// flags: -pedantic
#include <assert.h>

struct empty {};
struct header { int size; char data[0]; };
__extension__ typedef __int128 excused;

long f(int n, void *memory) {
    assert(n > 0);
    void *label = &&done, *function = f;
    switch (n) { case 1 ... 3: goto *label; }
    n = __extension__({ n ?: 1; }) + ({ 0b1; });
done:
    return (long)(memory + n) + (long)function;
};
