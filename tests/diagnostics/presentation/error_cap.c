// flags: -fmax-errors=2
int a = first;
int b = second;
int c = third;
