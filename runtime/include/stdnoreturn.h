/* Functions that do not return (C17 7.23). */

#ifndef __HOIST_STDNORETURN_H
#define __HOIST_STDNORETURN_H

#define noreturn _Noreturn

#endif
