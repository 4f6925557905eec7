# Unless n is a multiple of 3, the counter passes it, wraps round and meets it on a later lap.
function f(i64 n) -> i32 {
    i32 i, sum
    i64 wide
B1:
    i = 0
    sum = 0
B2:
    sum = sum + i !wraps
    i = i + 3 !wraps
    wide = zext(i)
    if wide != n goto B2
B3:
    return sum
}
