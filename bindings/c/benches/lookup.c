// Times lookups through the C library beside the same loops in Rust, and a batch beside a hash
// table. scripts/bench_bindings.py builds it, runs it and tabulates its lines.
// Usage: lookup LIBRARY < CUTS, with one hex table of up to 6 inputs on each line.
#define _POSIX_C_SOURCE 200809L
#include <math.h>
#include <npnidx.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { MAX_CUTS = 1 << 21, ROUNDS = 11, BATCH_ROUNDS = 40, BATCH = 256, ROOM = 4096 };

typedef struct rust_bench rust_bench;
rust_bench *rust_open(const char *path, size_t count, const uint8_t *leaves, const uint64_t *cuts);
uint64_t rust_class(const rust_bench *), rust_cheapest(const rust_bench *);
uint64_t rust_bindings(const rust_bench *), rust_best(const rust_bench *);
void rust_table_batch(const rust_bench *, size_t count, const uint64_t *words, uint64_t *results);
bool rust_check_batch(const rust_bench *, size_t count, const uint64_t *words, const uint64_t *ours,
                      const uint64_t *theirs);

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
    {"The class", c_class, rust_class},
    {"The class, with C in `lookup_batch`es of 256", c_batch, rust_class},
    {"The cell and pins of the cheapest binding", c_cheapest, rust_cheapest},
    {"The cell and pins of all of `bindings`", c_bindings, rust_bindings},
    {"The cell and pins of `best`, for least delay", c_best, rust_best},
};

static double nanoseconds(void) {
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec * 1e9 + (double)now.tv_nsec;
}

// Lowers `*least` to the time per cut since `start`, if that is less.
static void keep_least(double *least, double start, size_t count) {
    double time = (nanoseconds() - start) / (double)count;
    if (time < *least) *least = time;
}

static void batch_beside_table(const npnidx_index *index, const rust_bench *rust, size_t count) {
    static uint64_t words[MAX_CUTS], ours[MAX_CUTS], theirs[MAX_CUTS];
    for (size_t i = 0; i < count; i++) {
        words[i] = cuts[i];
        for (int bits = 1 << leaves[i]; bits < 64; bits *= 2) words[i] |= words[i] << bits;
    }
    double own = INFINITY, table = INFINITY;
    for (int round = 0; round < BATCH_ROUNDS; round++) {
        double start = nanoseconds();
        must(npnidx_lookup_words(index, 6, count, words, ours));
        keep_least(&own, start, count);
        start = nanoseconds();
        rust_table_batch(rust, count, words, theirs);
        keep_least(&table, start, count);
    }
    if (!rust_check_batch(rust, count, words, ours, theirs)) fail("a batch has a wrong answer");
    printf("batch %f %f\n", own, table);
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

    batch_beside_table(index, rust, count);
    for (size_t i = 0; i < sizeof LOOPS / sizeof *LOOPS; i++) {
        double in_c = INFINITY, in_rust = INFINITY;
        for (int round = 0; round < ROUNDS; round++) {
            double start = nanoseconds();
            uint64_t c_sum = LOOPS[i].c(index, count);
            keep_least(&in_c, start, count);
            start = nanoseconds();
            if (LOOPS[i].rust(rust) != c_sum) fail("C and Rust read different answers");
            keep_least(&in_rust, start, count);
        }
        printf("loop %f %f %s\n", in_c, in_rust, LOOPS[i].name);
    }
    npnidx_index_free(index);
    return 0;
}
