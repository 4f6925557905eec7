// flags: -Wall -O2
int one_branch(int c) {
    int x;
    if (c)
        x = 1;
    return x;
}

int loop_may_not_run(const int *a, int n) {
    int last;
    for (int i = 0; i < n; i++)
        last = a[i];
    return last;
}

int sum_never_cleared(const int *a) {
    int sum;
    for (int i = 0; i < 4; i++)
        sum += a[i];
    return sum;
}

int no_case_matches(int k) {
    int x;
    switch (k) {
    case 0: x = 1; break;
    case 1: x = 2; break;
    }
    return x;
}

int unrelated_tests(int a, int b) {
    int x;
    if (a)
        x = 1;
    if (b)
        return x;
    return 0;
}
