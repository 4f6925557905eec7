/* A recursive-descent JSON parser that fills an array of nodes. */
#include "kernel.h"

enum kind { NUMBER, STRING, ARRAY, OBJECT, TRUE, NIL };

struct node {
    enum kind kind;
    long value;
};

struct parser {
    const char *at;
    struct node *nodes;
    int count;
};

static int accept(struct parser *parser, char wanted) {
    while (*parser->at == ' ' || *parser->at == '\n' || *parser->at == '\t')
        parser->at++;
    if (*parser->at != wanted)
        return 0;
    parser->at++;
    return 1;
}

static void expect(struct parser *parser, char wanted) {
    if (!accept(parser, wanted)) {
        fprintf(stderr, "expected %c\n", wanted);
        exit(1);
    }
}

static long parse_number(struct parser *parser) {
    long sign = accept(parser, '-') ? -1 : 1, value = 0;
    while (*parser->at >= '0' && *parser->at <= '9')
        value = value * 10 + (*parser->at++ - '0');
    return sign * value;
}

static void parse_value(struct parser *parser) {
    struct node *node = &parser->nodes[parser->count++];
    node->value = 0;
    if (accept(parser, '"')) {
        for (node->kind = STRING; *parser->at != '"'; node->value++)
            parser->at += *parser->at == '\\' ? 2 : 1;
        parser->at++;
    } else if (accept(parser, '[')) {
        node->kind = ARRAY;
        do parse_value(parser), node->value++;
        while (accept(parser, ','));
        expect(parser, ']');
    } else if (accept(parser, '{')) {
        node->kind = OBJECT;
        do {
            parse_value(parser);
            expect(parser, ':');
            parse_value(parser);
        } while (accept(parser, ','));
        expect(parser, '}');
    } else if (memcmp(parser->at, "true", 4) == 0 || memcmp(parser->at, "null", 4) == 0) {
        node->kind = *parser->at == 't' ? TRUE : NIL;
        parser->at += 4;
    } else {
        *node = (struct node){NUMBER, parse_number(parser)};
    }
}

static char *generate(char *out, int depth) {
    static const char *const leaves[] = {"true", "null", "\"a \\\"quoted\\\" remark\"", "\"plain text\""};
    if (depth == 0 && random_below(2))
        return out + sprintf(out, "%d", random_below(2000000) - 500000);
    if (depth == 0)
        return out + sprintf(out, "%s", leaves[random_below(4)]);
    *out++ = "{["[depth % 2];
    for (int left = 3 + random_below(6); left > 0; left--) {
        if (depth % 2 == 0)
            out += sprintf(out, "\n    \"field%d\": ", left);
        out = generate(out, depth - 1);
        *out++ = left > 1 ? ',' : "}]"[depth % 2];
    }
    return out;
}

int main(int argc, char **argv) {
    char *text = calloc(16 << 20, 1);
    struct node *nodes = malloc((1 << 20) * sizeof *nodes);
    generate(text, 6);
    for (int round = rounds(argc, argv, 400); round > 0; round--) {
        struct parser parser = {text, nodes, 0};
        parse_value(&parser);
        for (int i = round % 7; i < parser.count; i += 7)
            record(nodes[i].value + nodes[i].kind);
    }
    return finish();
}
