data labels[16] !internal !read_only = "\02\00\00\00\00\00\00\00\01"
function f(i64 opcode, i64 other) -> i32 {
    i64 offset, label
B1:
    offset = opcode * 8
    label = labels[other]
    switch label {1: B2, 2: B3, default: B4}
B2:
    return 1
B3:
    return 2
B4:
    unreachable
}
