// Bad arguments get an error and a message.
#include "support.h"

#define REFUSED(call, words) FAILS(call, INVALID_ARGUMENT, words)
#define NEEDS(call, name) REFUSED(call, "`" name "` is NULL")

static const uint64_t cut = 7;
static const uint8_t two = 2;
static const npnidx_leaf leaves[2];
static npnidx_binding binding;
static npnidx_choice choice;
static npnidx_matches matches;
static npnidx_transform transform;
static uint64_t form;
static size_t count;

static void null_handles(const npnidx_index *index) {
    npnidx_index *opened;
    NEEDS(npnidx_index_open(NULL, &opened), "path");
    NEEDS(npnidx_index_open_or_build("x", NULL), "index");
    NEEDS(npnidx_index_from_bytes(NULL, 1, &opened), "bytes");
    NEEDS(npnidx_index_save(NULL, "x"), "index");
    NEEDS(npnidx_index_save(index, NULL), "path");
    NEEDS(npnidx_options_new(NULL), "options");
    NEEDS(npnidx_options_add_allow(NULL, "*"), "options");
    NEEDS(npnidx_options_set_work_limit(NULL, 1), "options");
    NEEDS(npnidx_builder_add_file(NULL, "x"), "builder");
    NEEDS(npnidx_builder_add_cell(NULL, "x", 0, 0, NULL, NULL, 0, NULL), "builder");
    NEEDS(npnidx_builder_build(NULL, &opened), "builder");
    NEEDS(npnidx_canonicalizer_set_work_limit(NULL, 1), "canonicalizer");
    NEEDS(npnidx_index_inverters(NULL, &binding, 1, &count), "index");
    NEEDS(npnidx_care_matches_bindings(NULL, &binding, 1, &count), "matches");
    CHECK(!npnidx_index_cell_count(NULL) && !npnidx_index_cell(NULL, 0));
    CHECK(!npnidx_index_class_count(NULL) && !npnidx_index_max_inputs(NULL));
    CHECK(!npnidx_index_warning(NULL, 0) && !npnidx_care_matches_is_complete(NULL));
    npnidx_index_free(NULL), npnidx_options_free(NULL), npnidx_builder_free(NULL);
    npnidx_canonicalizer_free(NULL), npnidx_care_matches_free(NULL);
}

static void lookups(const npnidx_index *index) {
    npnidx_care_matches *found;
    const uint64_t nothing = 0;
    NEEDS(npnidx_lookup_word(NULL, 2, cut, &matches), "index");
    NEEDS(npnidx_lookup_word(index, 2, cut, NULL), "matches");
    NEEDS(npnidx_lookup(index, 2, NULL, NULL, &matches), "cut");
    NEEDS(npnidx_lookup(index, 8, NULL, NULL, &matches), "cut");
    FAILS(npnidx_lookup(index, SIZE_MAX, &cut, NULL, &matches), LIMIT, "limit of 24");
    NEEDS(npnidx_lookup_batch(index, 1, NULL, &cut, NULL, &matches), "leaves");
    NEEDS(npnidx_lookup_batch(index, 1, &two, NULL, NULL, &matches), "cut");
    NEEDS(npnidx_lookup_batch(index, 1, &two, &cut, NULL, NULL), "matches");
    OK(npnidx_lookup_batch(index, 0, NULL, NULL, NULL, NULL));
    REFUSED(npnidx_lookup_multi(index, 2, &cut, 0, &binding, 1, &count), "no function");
    REFUSED(npnidx_lookup_multi(index, 9, &cut, SIZE_MAX, &binding, 1, &count), "cannot have");
    NEEDS(npnidx_lookup_care(index, 2, &cut, NULL, &found), "care");
    REFUSED(npnidx_lookup_care(index, 2, &cut, &nothing, &found), "empty");
    NEEDS(npnidx_canonicalize(2, NULL, NULL, &form, 1, NULL), "function");
    NEEDS(npnidx_canonicalize(2, &cut, NULL, NULL, 1, NULL), "form");
}

static void results(const npnidx_index *index) {
    const npnidx_leaf nan[2] = {{{NAN, 0}, {0, 0}}, {{0, 0}, {0, 0}}};
    OK(npnidx_lookup_word(index, 2, cut, &matches));
    NEEDS(npnidx_matches_bindings(NULL, &binding, 1, &count), "matches");
    NEEDS(npnidx_matches_bindings(&matches, NULL, 1, &count), "bindings");
    NEEDS(npnidx_matches_bindings(&matches, &binding, 1, NULL), "count");
    REFUSED(npnidx_matches_shortlist(&matches, &binding, SIZE_MAX, &count), "cannot have");
    NEEDS(npnidx_matches_best(&matches, false, NULL, 2, 0, 0, &choice), "leaves");
    NEEDS(npnidx_matches_best(&matches, false, leaves, 2, 0, 0, NULL), "choice");
    REFUSED(npnidx_matches_best(&matches, false, leaves, 1, 0, 0, &choice), "2 leaves");
    REFUSED(npnidx_matches_best(&matches, false, leaves, 2, 3, 0, &choice), "goal 3");
    REFUSED(npnidx_matches_best(&matches, false, nan, 2, 0, 0, &choice), "NaN");
    CHECK(!choice.found);
    FAILS(npnidx_matches_form(&matches, &form, 0, &count), BUFFER_TOO_SMALL, "needs 1");
    NEEDS(npnidx_matches_transform(&matches, NULL), "transform");

    // A failed lookup leaves nothing of the one before.
    REFUSED(npnidx_lookup_word(index, 7, cut, &matches), "not 7");
    CHECK(matches.class_id == NPNIDX_NO_CLASS);
    count = 1;
    REFUSED(npnidx_matches_bindings(&matches, &binding, 1, &count), "successful lookup");
    CHECK(count == 0);
    memset(&matches, 0, sizeof matches);
    REFUSED(npnidx_matches_shortlist(&matches, &binding, 1, &count), "successful lookup");
    OK(npnidx_lookup_word(index, 4, 0x6996, &matches));
    REFUSED(npnidx_matches_transform(&matches, &transform), "no class");
}

#define SPOILED(change, words)                                                            \
    do {                                                                                  \
        npnidx_binding wrong = binding;                                                   \
        wrong.change;                                                                     \
        FAILS(npnidx_binding_check(index, &wrong, 2, &cut, NULL), WRONG_BINDING, words);  \
    } while (0)

static void wrong_bindings(const npnidx_index *index) {
    OK(npnidx_lookup_word(index, 2, cut, &matches));
    CHECK(npnidx_matches_bindings(&matches, &binding, 1, &count) == NPNIDX_MORE);
    OK(npnidx_binding_check(index, &binding, 2, &cut, NULL));
    NEEDS(npnidx_binding_check(index, NULL, 2, &cut, NULL), "binding");
    SPOILED(output_negated ^= 1, "differs");
    SPOILED(pins[1].negated ^= 1, "differs");
    SPOILED(pins[1].leaf ^= 1, "differs");
    SPOILED(pins[0].leaf = 200, "leaf past");
    SPOILED(pin_count = 255, "255 pins");
    SPOILED(output_id = 9, "output 9");
    SPOILED(cell_id = 1000, "cell 1000");
}

void test_misuse(const npnidx_index *sample) {
    null_handles(sample);
    lookups(sample);
    results(sample);
    wrong_bindings(sample);
}
