#define FIELD(record) ((record).missing)
#define TWICE(record) (2 * FIELD(record))
struct point { int x; } point;
int f(void) { return TWICE(point); }
