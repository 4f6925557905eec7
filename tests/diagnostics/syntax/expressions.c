// Mistakes in expressions, one error for each.
// flags: -w -fno-diagnostics-show-caret
struct point { int x, y; };
typedef int number;
int f(int a, struct point p) {
    a = ;
    a = 1 + * ;
    a = f(a, );
    a = f(a p);
    a = (1 + 2));
    a = p.;
    a = number;
    a = 1 2;
    a = sizeof int;
    a = (int;
    return a;
}
