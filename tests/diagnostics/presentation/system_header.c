// flags: -Wall -Wextra -Werror
#include "include/system.h"
