#define
#define 3
#define defined 1
#define TWICE(a, a) a
#define OPEN(a
#define TEXT(a) #b
#define EDGE(a) a ##
#define OPTIONAL(...) __VA_OPT__
#define SIZE 1
#define SIZE 1 /* the same */
#define SIZE 2
#undef SIZE extra
#defin SIZE 3
