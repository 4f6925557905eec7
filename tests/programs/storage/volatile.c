// Volatile accesses happen, even where their results are not used.
#include <setjmp.h>
#include <signal.h>
#include <sys/mman.h>
#include "../check.h"

struct pair { int first, second; };
static sigjmp_buf recovery;
static void recover(int signal) { siglongjmp(recovery, signal); }

#define FAULTS(statement) do { if (!sigsetjmp(recovery, 1)) { statement; CHECK(!#statement); } } while (0)

int main(void) {
    void *forbidden = mmap(0, 4096, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    signal(SIGSEGV, recover);
    FAULTS(*(volatile int *)forbidden);
    FAULTS((void)((volatile struct pair *)forbidden)->second);
    FAULTS(int unused = *(volatile char *)forbidden * 0);
    FAULTS(struct pair unused = *(volatile struct pair *)forbidden);
}
