// Mistakes in declarations, one error for each.
// flags: -w -fno-diagnostics-show-caret
int 2nd;
int return;
int first, , second;
struct { int x; 5; } value;
struct;
enum { A B };
int cells[3] = {1, 2 3};
int g(int a, );
int h(int a int b);
int i(int a; int b);
int j(void); { return 0; }
}
return 0;
for (int k = 0; k < 3; k++) { first++; }
int last(void) { return cells[0] + first; }
