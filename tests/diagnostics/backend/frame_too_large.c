void use(char *, char *);
void both(void) {
    char first[600 << 20], second[600 << 20];
    use(first, second);
}
