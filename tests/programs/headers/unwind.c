// The unwinder walks from a function through its caller.
#include <unwind.h>

int main(void);

static _Unwind_Reason_Code look_for_main(struct _Unwind_Context *context, void *is_found) {
    *(int *)is_found |= _Unwind_GetRegionStart(context) == (_Unwind_Ptr)main;
    return _URC_NO_REASON;
}

__attribute__((noinline)) static void walk(int *is_found) { _Unwind_Backtrace(look_for_main, is_found); }

int main(void) {
    int is_found = 0;
    walk(&is_found);
    return !is_found;
}
