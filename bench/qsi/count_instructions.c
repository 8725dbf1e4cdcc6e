/*
 * A plug-in for qemu-aarch64 that makes a driver's clock count instructions: each time that the program reads the clock,
 * it prints to standard error how many have been executed.
 */
#include <inttypes.h>
#include <stddef.h>
#include <stdio.h>

/* Version 1 of the interface, as in QEMU 7.2. Debian's packages lack its header. */
const int qemu_plugin_version = 1;
struct qemu_plugin_tb;
size_t qemu_plugin_tb_n_insns(const struct qemu_plugin_tb *block);
void qemu_plugin_register_vcpu_tb_trans_cb(uint64_t id, void (*translated)(uint64_t, struct qemu_plugin_tb *));
void qemu_plugin_register_vcpu_tb_exec_cb(struct qemu_plugin_tb *block, void (*executed)(unsigned, void *), int flags,
                                          void *context);
/* The callback is also given the call's arguments. */
void qemu_plugin_register_vcpu_syscall_cb(uint64_t id, void (*called)(uint64_t, unsigned, int64_t));

enum { CLOCK_GETTIME = 113 };
static uint64_t instructions;

static void executed(unsigned processor, void *length) {
    (void)processor;
    instructions += (uintptr_t)length;
}

static void translated(uint64_t id, struct qemu_plugin_tb *block) {
    (void)id;
    qemu_plugin_register_vcpu_tb_exec_cb(block, executed, 0, (void *)qemu_plugin_tb_n_insns(block));
}

static void called(uint64_t id, unsigned processor, int64_t number) {
    (void)id, (void)processor;
    if (number == CLOCK_GETTIME) fprintf(stderr, "%" PRIu64 "\n", instructions);
}

int qemu_plugin_install(uint64_t id) {
    qemu_plugin_register_vcpu_tb_trans_cb(id, translated);
    qemu_plugin_register_vcpu_syscall_cb(id, called);
    return 0;
}
