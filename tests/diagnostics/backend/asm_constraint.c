long double root(long double x) {
    __asm__("fsqrt" : "+k"(x));
    return x;
}
