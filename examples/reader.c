#define _POSIX_C_SOURCE 200809L
#include <errno.h>
#include <fcntl.h>
#include <qsi.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

/* Your store goes here: a database, an object store or an encrypted file. Several threads may call it at once. */
static int read_store(void *context, uint64_t offset, void *bytes, size_t length) {
    ssize_t done = pread(*(int *)context, bytes, length, (off_t)offset);
    return done == (ssize_t)length ? 0 : done < 0 ? errno : EIO;
}

int main(int argc, char **argv) {
    int file = argc == 3 ? open(argv[1], O_RDONLY) : -1;
    if (file < 0) return fputs("usage: reader INDEX QUERY\n", stderr), 2;

    qs_open_options options = {.size = sizeof options, .read_size = 1 << 20};
    qs_error *error = NULL;
    qs_index *index = NULL;
    qs_query *query = NULL;
    uint64_t length = (uint64_t)lseek(file, 0, SEEK_END), matches = 0;
    qs_status status = qs_open_reader(length, read_store, NULL, &file, &options, &index, &error);
    if (status == QS_OK) status = qs_query_parse(index, argv[2], strlen(argv[2]), &query, &error);
    if (status == QS_OK) status = qs_query_count(query, NULL, &matches, &error);
    if (status == QS_OK) printf("Matches: %llu\n", (unsigned long long)matches);
    else fprintf(stderr, "%s\n", qs_error_message(error));

    qs_error_free(error);
    qs_query_free(query);
    qs_close(index);
    close(file);
    return status != QS_OK;
}
