data labels[8] !internal !read_only = "\02\00\00\00\01"
function f(i64 opcode, i32 other) -> i32 {
    i64 offset
    i32 label
B1:
    offset = opcode * 4
    label = labels[offset]
    goto B4
B2:
    offset = opcode * 4
    label = labels[offset]
    goto B4
B3:
    label = other
B4:
    switch label {1: B2, 2: B3, default: B5}
B5:
    unreachable
}
