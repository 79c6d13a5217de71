// Preloaded, it makes every directory named "full" act as sshfs does over a full disk: writes succeed, and the first
// close of the file after them fails, whichever descriptor it is.
#define _GNU_SOURCE
#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/syscall.h>
#include <unistd.h>

int close(int descriptor) {
    static _Thread_local struct stat reported;
    char link[32], path[4096] = "";
    struct stat now;
    snprintf(link, sizeof link, "/proc/self/fd/%d", descriptor);
    int is_lost = readlink(link, path, sizeof path - 1) > 0 && strstr(path, "/full/") && fstat(descriptor, &now) == 0
        && now.st_size > 0 && (now.st_ino != reported.st_ino || now.st_size != reported.st_size);
    int status = syscall(SYS_close, descriptor);
    if (!is_lost) return status;
    reported = now;
    errno = ENOSPC;
    return -1;
}
