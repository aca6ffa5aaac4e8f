// Threads share one index, and each has its own error message.
#define _POSIX_C_SOURCE 200809L
#include <pthread.h>

#include "support.h"

enum { THREADS = 4 };

static const npnidx_index *shared;
static pthread_barrier_t barrier;

typedef struct {
    size_t number, bindings;
} worker;

static size_t look_up(size_t leaves, const uint64_t *cut) {
    npnidx_matches matches;
    npnidx_binding list[8];
    size_t count;
    OK(npnidx_lookup(shared, leaves, cut, NULL, &matches));
    CHECK(npnidx_matches_all_bindings(&matches, 0, list, LENGTH(list), &count) >= 0);
    for (size_t i = 0; i < count; i++) CHECK(computes(shared, &list[i], leaves, cut, NULL));
    return count;
}

static size_t look_up_all(void) {
    uint64_t wide[8];
    wide_cut(wide);
    size_t bindings = look_up(9, wide);
    CHECK(bindings > 0);
    for (uint64_t cut = 0; cut < 0x10000; cut++) bindings += look_up(4, &cut);
    return bindings;
}

static void *work(void *argument) {
    worker *self = argument;
    npnidx_matches matches;
    char words[32];
    snprintf(words, sizeof words, "not %zu", 100 + self->number);
    npnidx_result result = npnidx_lookup_word(shared, 100 + self->number, 0, &matches);
    // Past this, every thread has failed in its own way.
    pthread_barrier_wait(&barrier);
    self->bindings = look_up_all();
    FAILS(result, INVALID_ARGUMENT, words);
    return NULL;
}

void test_threads(const npnidx_index *sample) {
    pthread_t threads[THREADS];
    worker workers[THREADS];
    shared = sample;
    CHECK(pthread_barrier_init(&barrier, NULL, THREADS) == 0);
    for (size_t i = 0; i < THREADS; i++) {
        workers[i].number = i;
        CHECK(pthread_create(&threads[i], NULL, work, &workers[i]) == 0);
    }
    for (size_t i = 0; i < THREADS; i++) CHECK(pthread_join(threads[i], NULL) == 0);
    size_t alone = look_up_all();
    for (size_t i = 0; i < THREADS; i++) CHECK(workers[i].bindings == alone);
    CHECK(SAME(npnidx_last_error(), "") && pthread_barrier_destroy(&barrier) == 0);
}
