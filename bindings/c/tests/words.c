// Batches of narrow cuts.
#include "support.h"

void test_words(const npnidx_index *sample) {
    uint64_t cuts[256], results[256];
    for (size_t i = 0; i < LENGTH(cuts); i++) cuts[i] = i;
    OK(npnidx_lookup_words(sample, 3, LENGTH(cuts), cuts, results));
    size_t hits = 0;
    for (size_t i = 0; i < LENGTH(cuts); i++) {
        npnidx_matches single, unfolded;
        OK(npnidx_lookup_word(sample, 3, cuts[i], &single));
        OK(npnidx_matches_of(sample, 3, results[i], &unfolded));
        CHECK(unfolded.class_id == single.class_id);
        CHECK((results[i] == UINT64_MAX) == (single.class_id == NPNIDX_NO_CLASS));
        if (results[i] == UINT64_MAX) continue;
        npnidx_binding binding;
        size_t count;
        CHECK((results[i] >> 48 & 0x3fff) == single.class_id);
        CHECK(npnidx_matches_bindings(&unfolded, &binding, 1, &count) >= 0 && count == 1);
        CHECK(computes(sample, &binding, 3, cuts + i, NULL));
        hits++;
    }
    CHECK(hits > 0 && hits < LENGTH(cuts));

    npnidx_matches matches;
    OK(npnidx_lookup_words(sample, 3, 0, NULL, NULL));
    FAILS(npnidx_lookup_words(sample, 7, 1, cuts, results), INVALID_ARGUMENT, "6 leaves");
    FAILS(npnidx_lookup_words(sample, 3, 2, cuts, cuts + 1), INVALID_ARGUMENT, "overlap");
    FAILS(npnidx_lookup_words(sample, 3, 1, cuts, NULL), INVALID_ARGUMENT, "`results` is NULL");
    FAILS(npnidx_matches_of(sample, 2, results[0x80], &matches), INVALID_ARGUMENT, "2 leaves");
    CHECK(matches.class_id == NPNIDX_NO_CLASS);
}
