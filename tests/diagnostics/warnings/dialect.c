// flags: -Werror=vla -Wdeclaration-after-statement -Wlong-long -Wstrict-prototypes -Wold-style-definition
int unknown();
int announced(int);
int announced(x) int x; { return x; }

int f(int n) {
    n++;
    long long wide = n;
    char buffer[n];
    __extension__ long long excused = 1LL;
    return wide + sizeof buffer + excused;
}
