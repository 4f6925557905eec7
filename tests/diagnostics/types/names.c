// Misspelled and undeclared names are reported once each, with what was probably meant.
struct point { int column, row; };
int counter;

int locate(struct point *point, struct point copy) {
    countr = 1;
    countr++;
    if (point == NULL)
        goto finsh;
    copy->row = point.row;
finish:
    return point->colum + printf("%d", counter);
}
