/* A preloaded library that sabotages one file operation of its process.
 *
 *   FAULT_FOLDER      only operations on this folder and on files in it count
 *   FAULT_AT          the number of the operation that fails, from 0
 *   FAULT_KILLS       if set, the process is killed at that operation instead
 *   FAULT_NO_TMPFILE  if set, the file system seems to lack O_TMPFILE
 *
 * The operation is named on standard error. */
#define _GNU_SOURCE
#include <dlfcn.h>
#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define REAL(name) ((__typeof__(&name))dlsym(RTLD_NEXT, #name))

static int fails(const char *operation, const char *path) {
    static long seen;
    const char *folder = getenv("FAULT_FOLDER");
    if (strncmp(path, folder, strlen(folder)) != 0 || seen++ != atol(getenv("FAULT_AT"))) return 0;
    fprintf(stderr, "fault in %s\n", operation);
    if (getenv("FAULT_KILLS")) raise(SIGKILL);
    errno = ENOSPC;
    return 1;
}

static int fails_on(const char *operation, int fd) {
    char link[64], path[4096] = "";
    snprintf(link, sizeof link, "/proc/self/fd/%d", fd);
    return readlink(link, path, sizeof path - 1) > 0 && fails(operation, path);
}

int open64(const char *path, int flags, ...) {
    int unnamed = (flags & O_TMPFILE) == O_TMPFILE;
    va_list rest;
    va_start(rest, flags);
    mode_t mode = unnamed || (flags & O_CREAT) ? va_arg(rest, mode_t) : 0;
    va_end(rest);
    if (unnamed && getenv("FAULT_NO_TMPFILE")) {
        errno = EOPNOTSUPP;
        return -1;
    }
    return fails("open", path) ? -1 : REAL(open64)(path, flags, mode);
}

ssize_t write(int fd, const void *bytes, size_t size) {
    return fails_on("write", fd) ? -1 : REAL(write)(fd, bytes, size);
}

ssize_t pwrite64(int fd, const void *bytes, size_t size, off64_t offset) {
    return fails_on("write", fd) ? -1 : REAL(pwrite64)(fd, bytes, size, offset);
}

ssize_t read(int fd, void *bytes, size_t size) { return fails_on("read", fd) ? -1 : REAL(read)(fd, bytes, size); }

ssize_t pread64(int fd, void *bytes, size_t size, off64_t offset) {
    return fails_on("read", fd) ? -1 : REAL(pread64)(fd, bytes, size, offset);
}

int fsync(int fd) { return fails_on("sync", fd) ? -1 : REAL(fsync)(fd); }

int rename(const char *from, const char *to) { return fails("rename", to) ? -1 : REAL(rename)(from, to); }
