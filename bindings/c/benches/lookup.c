// Times lookups through the C library beside the same loops in Rust. run.sh builds and runs it.
// Usage: lookup LIBRARY < CUTS, with one hex table of up to 6 inputs on each line.
#define _POSIX_C_SOURCE 200809L
#include <npnidx.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_CUTS = 1 << 21, ROUNDS = 11, BATCH = 256, ROOM = 4096 };

typedef struct rust_bench rust_bench;
rust_bench *rust_open(const char *path, size_t count, const uint8_t *leaves, const uint64_t *cuts);
uint64_t rust_class(const rust_bench *), rust_cheapest(const rust_bench *);
uint64_t rust_bindings(const rust_bench *), rust_best(const rust_bench *);

static uint8_t leaves[MAX_CUTS];
static uint64_t cuts[MAX_CUTS];

static void fail(const char *message) {
    fprintf(stderr, "lookup: %s\n", message);
    exit(1);
}

static inline void must(npnidx_result result) {
    if (result < 0) fail(npnidx_last_error());
}

static inline uint64_t wiring(const npnidx_binding *binding) {
    uint64_t sum = binding->cell_id + binding->output_negated;
    for (size_t i = 0; i < binding->pin_count; i++)
        sum += 2u * binding->pins[i].leaf + binding->pins[i].negated;
    return sum;
}

static uint64_t c_class(const npnidx_index *index, size_t count) {
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        npnidx_matches matches;
        must(npnidx_lookup_word(index, leaves[i], cuts[i], &matches));
        sum += matches.class_id;
    }
    return sum;
}

static uint64_t c_batch(const npnidx_index *index, size_t count) {
    uint64_t sum = 0;
    for (size_t first = 0; first < count; first += BATCH) {
        npnidx_matches matches[BATCH];
        size_t size = count - first < BATCH ? count - first : BATCH;
        must(npnidx_lookup_batch(index, size, leaves + first, cuts + first, NULL, matches));
        for (size_t i = 0; i < size; i++) sum += matches[i].class_id;
    }
    return sum;
}

static inline uint64_t listed(const npnidx_index *index, size_t count, size_t capacity) {
    static npnidx_binding bindings[ROOM];
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        npnidx_matches matches;
        size_t written;
        must(npnidx_lookup_word(index, leaves[i], cuts[i], &matches));
        if (matches.class_id == NPNIDX_NO_CLASS) continue;
        must(npnidx_matches_bindings(&matches, bindings, capacity, &written));
        for (size_t j = 0; j < written; j++) sum += wiring(&bindings[j]);
    }
    return sum;
}

static uint64_t c_cheapest(const npnidx_index *index, size_t count) {
    return listed(index, count, 1);
}

static uint64_t c_bindings(const npnidx_index *index, size_t count) {
    return listed(index, count, ROOM);
}

static uint64_t c_best(const npnidx_index *index, size_t count) {
    npnidx_leaf signals[6];
    for (int i = 0; i < 6; i++) signals[i] = (npnidx_leaf){{20.0 * i, 0}, {20.0 * i + 30, 4}};
    uint64_t sum = 0;
    for (size_t i = 0; i < count; i++) {
        npnidx_matches matches;
        npnidx_choice choice;
        must(npnidx_lookup_word(index, leaves[i], cuts[i], &matches));
        if (matches.class_id == NPNIDX_NO_CLASS) continue;
        must(npnidx_matches_best(&matches, false, signals, leaves[i], NPNIDX_GOAL_DELAY, 0, &choice));
        if (choice.found) sum += wiring(&choice.binding);
    }
    return sum;
}

static const struct {
    const char *name;
    uint64_t (*c)(const npnidx_index *, size_t);
    uint64_t (*rust)(const rust_bench *);
} LOOPS[] = {
    {"class", c_class, rust_class},
    {"class, batch in C", c_batch, rust_class},
    {"cheapest binding", c_cheapest, rust_cheapest},
    {"all of bindings", c_bindings, rust_bindings},
    {"best", c_best, rust_best},
};

static double nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

static int ascending(const void *a, const void *b) {
    double x = *(const double *)a, y = *(const double *)b;
    return (x > y) - (x < y);
}

static double median(double *values) {
    qsort(values, ROUNDS, sizeof *values, ascending);
    return values[ROUNDS / 2];
}

int main(int argc, char **argv) {
    if (argc != 2) fail("usage: lookup LIBRARY < CUTS");
    size_t count = 0;
    for (char hex[18]; count < MAX_CUTS && scanf("%17s", hex) == 1; count++) {
        cuts[count] = strtoull(hex, NULL, 16);
        leaves[count] = 2;
        for (size_t digits = strlen(hex); digits > 1; digits = (digits + 1) / 2) leaves[count]++;
    }
    if (count == 0) fail("there are no cuts on standard input");
    npnidx_index *index;
    must(npnidx_index_open_or_build(argv[1], &index));
    const rust_bench *rust = rust_open(argv[1], count, leaves, cuts);

    printf("%zu cuts, median of %d rounds\n", count, ROUNDS);
    printf("%-24s %8s %8s %7s\n", "loop", "C ns", "Rust ns", "ratio");
    for (size_t i = 0; i < sizeof LOOPS / sizeof *LOOPS; i++) {
        double c_times[ROUNDS], rust_times[ROUNDS], ratios[ROUNDS];
        for (int round = 0; round < ROUNDS; round++) {
            double start = nanoseconds();
            uint64_t c_sum = LOOPS[i].c(index, count);
            double middle = nanoseconds();
            if (LOOPS[i].rust(rust) != c_sum) fail("C and Rust read different answers");
            rust_times[round] = (nanoseconds() - middle) / (double)count;
            c_times[round] = (middle - start) / (double)count;
            ratios[round] = c_times[round] / rust_times[round];
        }
        printf("%-24s %8.1f %8.1f %7.2f\n", LOOPS[i].name, median(c_times), median(rust_times),
               median(ratios));
    }
    npnidx_index_free(index);
    return 0;
}
