import function memcmp !builtin
function f(ptr p, ptr q) -> i32 {
    i32 r, same
    r = call memcmp(p, q, 3_i64)
    same = r == 0
    return same
}
