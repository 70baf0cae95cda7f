// Preloaded by .ci/openblas. A race shows in the numbers only now and then, so this watches for
// its cause, at the buffer that OpenBLAS takes for a call.
#define _GNU_SOURCE
#include <dlfcn.h>
#include <stdatomic.h>
#include <stdio.h>
#include <unistd.h>

static atomic_int threads_inside;
static atomic_int seen;

static void fail(const char *problem) {
    fprintf(stderr, "%s; hold a linalg::Turn around every call to OpenBLAS\n", problem);
    _exit(1);
}

void *blas_memory_alloc(int position) {
    void *(*allocate)(int) = dlsym(RTLD_NEXT, "blas_memory_alloc");
    int (*build)(void) = dlsym(RTLD_NEXT, "openblas_get_parallel");
    int (*thread_count)(void) = dlsym(RTLD_NEXT, "omp_get_max_threads");
    // The main thread only loads the library.
    if (gettid() == getpid()) return allocate(position);

    if (!seen++) puts("watched");
    if (build() == 2 && thread_count() != 1) fail("A job may use several BLAS threads");
    if (threads_inside++ && build() == 0) fail("Two threads are in the serial build at once");
    // Long enough for another thread to come in, even on one core.
    usleep(200);
    void *buffer = allocate(position);
    threads_inside--;
    return buffer;
}
