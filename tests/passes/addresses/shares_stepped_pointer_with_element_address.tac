# passes: addresses,dce
function f(ptr p, i64 i) -> ptr {
    i64 t
    ptr element
    i32 key
B1:
B2:
    t = i * 24
    element = p + t
    key = element[8]
    i = i + 1
    if key != 0 goto B2
B3:
    return element
}
