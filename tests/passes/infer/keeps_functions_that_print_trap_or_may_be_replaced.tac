function loud(i32 x) {
    print x
    return
}
function fatal() {
    trap
}
function replaceable() -> i32 !weak {
    return 1
}
