// An unknown type is reported once, and what it declares gives no further errors.
// flags: -fdiagnostics-format=short
struct point { int x, y; };
typedef struct { int id; } thing;
FILE *output;
struct buffer { size_t length; };

int measure(widget item, struct buffer *buffer, struct point at) {
    point *cursor = 0;
    thng first, second;
    thng third;
    cursor->x = first.id + item + buffer->length;
    return measure(third, *buffer, at);
}
