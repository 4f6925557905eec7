int at = @;
const char *unclosed = "text;
int curly = “x”;
/* never closed
