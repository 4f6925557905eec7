#define PAIR(a, b) a + b
#define JOIN(a, b) a ## b
int few = PAIR(1);
int many = PAIR(1, 2, 3);
int joined = JOIN(+, /);
_Pragma(once)
int unclosed = PAIR(1,
