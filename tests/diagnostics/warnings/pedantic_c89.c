// flags: -std=gnu89 -pedantic-errors
enum colour { red, green, };
struct packet { long long size; char data[]; };
int table[4] = {[2] = 1};

int f(int n) {
    char buffer[n];
    for (int i = 0; i < n; i++) buffer[i] = (char){0};
    int *late = n;
    return *late;
}
