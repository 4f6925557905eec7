// Declarations that break a constraint, some of which configure scripts rely on.
// flags: -fdiagnostics-format=short -fmax-errors=0
int negative[sizeof(int) == 3 ? 1 : -1];
int variable, sized[variable];
int computed = variable + 1;
long float invalid;
static extern int confused;
int returns_array(void)[2];
void takes_void(void, int);
struct incomplete never;
struct fields { int wide : 33; float real : 2; int open[]; struct fields self; };
int beyond[2] = {[2] = 1};
char text[2] = 5;
int misaligned __attribute__((aligned(3)));
int resolver(void) __attribute__((ifunc("choose")));
int dangling(void) __attribute__((alias("nowhere")));
_Static_assert(sizeof(char) == 2, "char is narrow");
void locals(int n) {
    static int kept[n];
    int filled[n] = {1};
    struct { int items[n]; } varying;
    register int fast;
    int *address = &fast;
    int chosen = _Generic(n, long: 1);
    __builtin_no_such(n);
}
struct open { int count, items[]; } several[] = {{1, {2}}, {3, {4}}};
typedef struct { char tag; int value; } unpacked __attribute__((packed));
int lasting __attribute__((cleanup(locals), constructor));
typedef _Alignas(8) int aligned;
void nested(int rows[2][static 3]);
int one __asm__("two") = 1, two = 2;
