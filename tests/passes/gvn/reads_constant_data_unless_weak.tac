data table[2] !read_only = "\05\07"
data fallback[1] !weak !read_only = "\09"
function f() -> i8 {
    i8 x, y
    x = table[1]
    y = fallback[0]
    x = x + y
    return x
}
