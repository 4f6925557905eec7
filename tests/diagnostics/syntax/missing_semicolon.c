// A missing ';' is reported where it belongs, and what follows is still understood.
int first = 1
int second(int x) {
    int y = x
    y += first
    return y
}
