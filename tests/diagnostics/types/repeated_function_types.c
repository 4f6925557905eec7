// Each typedef doubles the size of the type, which must not double the time to compare or spell it.
// flags: -fdiagnostics-format=short
#define TWICE(next, last) typedef void (*next)(last, last);
#define FOUR(name, last) TWICE(name##1, last) TWICE(name##2, name##1) TWICE(name##3, name##2) TWICE(name, name##3)
#define SIXTEEN(name, last) FOUR(name##a, last) FOUR(name##b, name##a) FOUR(name##c, name##b) FOUR(name, name##c)
#define DEEP(name, last) SIXTEEN(name##x, last) SIXTEEN(name##y, name##x) SIXTEEN(name, name##y)

typedef void (*loose)(), (*strict)(void);
DEEP(first, loose)
DEEP(second, strict)

int choose(int which, first one, second other) {
    one = which ? one : other;
    return one.member;
}
