// flags: -fdiagnostics-format=json
int twice = 1;
int twice = 2;
