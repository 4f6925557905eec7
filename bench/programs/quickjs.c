/* Usage: quickjs SCRIPT SIZE. Runs the script with the globals `size` and `print`. */
#include <stdio.h>
#include <stdlib.h>

#include "quickjs.h"

static void write_line(JSContext *context, JSValueConst value, FILE *stream) {
    const char *text = JS_ToCString(context, value);
    fprintf(stream, "%s\n", text ? text : "?");
    JS_FreeCString(context, text);
}

static JSValue print(JSContext *context, JSValueConst self, int count, JSValueConst *arguments) {
    for (int i = 0; i < count; i++)
        write_line(context, arguments[i], stdout);
    return JS_UNDEFINED;
}

int main(int argc, char **argv) {
    static char script[1 << 16];
    FILE *file = argc == 3 ? fopen(argv[1], "r") : NULL;
    if (!file) {
        fputs("usage: quickjs SCRIPT SIZE\n", stderr);
        return 1;
    }
    size_t length = fread(script, 1, sizeof script - 1, file);
    fclose(file);

    JSRuntime *runtime = JS_NewRuntime();
    JSContext *context = JS_NewContext(runtime);
    JSValue global = JS_GetGlobalObject(context);
    JS_SetPropertyStr(context, global, "size", JS_NewInt32(context, atoi(argv[2])));
    JS_SetPropertyStr(context, global, "print", JS_NewCFunction(context, print, "print", 1));
    JS_FreeValue(context, global);

    JSValue result = JS_Eval(context, script, length, argv[1], JS_EVAL_TYPE_GLOBAL);
    if (JS_IsException(result)) {
        write_line(context, JS_GetException(context), stderr);
        return 1;
    }
    JS_FreeValue(context, result);
    for (JSContext *owner; JS_ExecutePendingJob(runtime, &owner) > 0;)
        continue;
    JS_FreeContext(context);
    JS_FreeRuntime(runtime);
    return 0;
}
