long double root(long double x) {
    __asm__("fsqrt" : "+t"(x));
    return x;
}
