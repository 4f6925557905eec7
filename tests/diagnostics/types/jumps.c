// Jumps and labels that have nowhere to go, or that would skip something.
// flags: -fdiagnostics-format=short
void release(int *);

void jumps(int n, double real) {
    break;
    case 1:;
    goto inside;
    {
        int buffer[n];
    inside:;
    }
    switch (n) {
    case 1 ... 5:
    case 3:
        continue;
    case n:
    default:;
        int guarded __attribute__((cleanup(release)));
    default:;
    }
    switch (real) {}
    goto nested;
    ({ nested:; });
}
