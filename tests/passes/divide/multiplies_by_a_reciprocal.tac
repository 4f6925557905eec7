function f(i32 x, i64 y) -> i32 {
    x = x / 7
    y = y urem 10
    print y
    x = x % 8
    return x
}
