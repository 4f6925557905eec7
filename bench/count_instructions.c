/* A qemu plugin that counts the instructions a single-threaded program executes, and writes the
   number to qemu's log when it exits:

       qemu-aarch64 -plugin count_instructions.so -d plugin -D LOG PROGRAM

   Debian ships no header for the plugin interface, so the part of it used here is declared below,
   as qemu 7.2 has it. */
#include <inttypes.h>
#include <stddef.h>
#include <stdio.h>

typedef uint64_t qemu_plugin_id_t;
struct qemu_plugin_tb;
enum qemu_plugin_op { QEMU_PLUGIN_INLINE_ADD_U64 };

void qemu_plugin_register_vcpu_tb_trans_cb(qemu_plugin_id_t, void (*)(qemu_plugin_id_t, struct qemu_plugin_tb *));
void qemu_plugin_register_vcpu_tb_exec_inline(struct qemu_plugin_tb *, enum qemu_plugin_op, void *, uint64_t);
void qemu_plugin_register_atexit_cb(qemu_plugin_id_t, void (*)(qemu_plugin_id_t, void *), void *);
size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb *);
void qemu_plugin_outs(const char *);

/* qemu refuses to load the plugin if it no longer has this version of the interface. */
int qemu_plugin_version = 1;

static uint64_t executed;

/* The addition becomes part of the translated block, so that counting needs no call. */
static void instrument(qemu_plugin_id_t id, struct qemu_plugin_tb *block) {
    uint64_t length = qemu_plugin_tb_n_insns(block);
    qemu_plugin_register_vcpu_tb_exec_inline(block, QEMU_PLUGIN_INLINE_ADD_U64, &executed, length);
}

static void report(qemu_plugin_id_t id, void *data) {
    char line[32];
    snprintf(line, sizeof line, "%" PRIu64 "\n", executed);
    qemu_plugin_outs(line);
}

int qemu_plugin_install(qemu_plugin_id_t id, const void *info, int argc, char **argv) {
    qemu_plugin_register_vcpu_tb_trans_cb(id, instrument);
    qemu_plugin_register_atexit_cb(id, report, NULL);
    return 0;
}
