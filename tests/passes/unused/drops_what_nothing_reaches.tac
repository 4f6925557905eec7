data table[8] = {
    0: &pointed_to
}
data spare[4] !internal
function pointed_to() !internal {
    return
}
function pinned() !internal !used {
    return
}
function only_itself() !internal {
    call only_itself()
    spare[0] = 1_i32
    return
}
