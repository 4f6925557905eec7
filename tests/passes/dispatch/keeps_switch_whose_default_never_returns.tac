# A `saved` of -1 must reach the call. Numbered after the entries, it would be the index of the last.
import function abort
data labels[16] !internal !read_only = "\02\00\00\00\00\00\00\00\01"
function f(i64 opcode, i64 saved) -> i32 {
    i64 offset, label
B0:
    if opcode < 0 goto B6
B7:
    if saved == 0 goto B1
B8:
    label = saved
    goto B5
B6:
    offset = saved * 8
    label = labels[offset]
    goto B5
B1:
    offset = opcode * 8
    label = labels[offset]
B5:
    switch label { 1: B2, 2: B3, default: B4 }
B2:
    return 1
B3:
    return 2
B4:
    call abort()
    unreachable
}
