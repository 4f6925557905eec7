// A conflict has a note at the earlier declaration.
// flags: -fdiagnostics-format=short
typedef unsigned long size;
int length(const char *);
size length(const char *text) { return 0; }
int twice(void) { return 1; }
int twice(void) { return 2; }
int visible;
static int visible;
typedef int size;
int size;
struct pair { int first, first; };
struct pair { int second; };
union pair *wrong;
enum { red, green, red };
void scopes(int parameter) {
    int parameter;
again:
again:;
}
