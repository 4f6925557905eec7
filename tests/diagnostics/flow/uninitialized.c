// flags: -Wall
struct point { int x, y; };

int never_assigned(void) { int x; return x; }
int updated(int n) { int sum; sum += n; return sum; }
int in_own_initializer(void) { int x = x + 1; return x; }
int member(void) { struct point p; return p.x; }
int before_its_address_is_taken(void) { int x, y = x, *p = &x; return *p = y; }
int jumped_over(int n) { switch (n) { int x = 1; case 0: return x; } return 0; }

int each_iteration(int n) {
    int total = 0;
    while (n--) {
        int x;
        total += x;
        x = n;
    }
    return total;
}
