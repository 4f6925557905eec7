/* Usage: lua SCRIPT SIZE. Runs the script with SIZE as its argument. */
#include <stdio.h>
#include <stdlib.h>

#include "lauxlib.h"
#include "lua.h"
#include "lualib.h"

int main(int argc, char **argv) {
    if (argc != 3) {
        fputs("usage: lua SCRIPT SIZE\n", stderr);
        return 1;
    }
    lua_State *state = luaL_newstate();
    luaL_openlibs(state);
    int status = luaL_loadfile(state, argv[1]);
    if (status == LUA_OK) {
        lua_pushinteger(state, atoi(argv[2]));
        status = lua_pcall(state, 1, 0, 0);
    }
    if (status != LUA_OK)
        fprintf(stderr, "%s\n", lua_tostring(state, -1));
    lua_close(state);
    return status != LUA_OK;
}
