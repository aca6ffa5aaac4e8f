// Every kind of lookup, with each answer evaluated again.
#include "support.h"

static npnidx_binding list[8192];
static size_t count;

static void all_compute(const npnidx_index *index, size_t leaves, const uint64_t *cut) {
    for (size_t i = 0; i < count; i++) {
        CHECK(computes(index, &list[i], leaves, cut, NULL));
        CHECK(i == 0 || list[i - 1].area <= list[i].area);
    }
}

static bool gives(const npnidx_transform *t, const uint64_t *from, size_t inputs,
                  const uint64_t *to) {
    for (size_t x = 0; x < (size_t)1 << t->input_count; x++)
        if ((wired(from, t->inputs, inputs, x) ^ t->output_negated) != bit(to, x)) return false;
    return true;
}

// The wirings of the cells of three inputs that give a cut, counted by trying them all.
static size_t wirings(const npnidx_index *index, uint64_t cut) {
    static const uint8_t orders[6][3] = {{0, 1, 2}, {0, 2, 1}, {1, 0, 2},
                                         {1, 2, 0}, {2, 0, 1}, {2, 1, 0}};
    size_t found = 0;
    const npnidx_cell *cell;
    for (size_t id = 0; (cell = npnidx_index_cell(index, id)); id++) {
        for (size_t i = 0; cell->input_count == 3 && i < cell->output_count * 6 * 16; i++) {
            npnidx_transform t = {i >> 3 & 1, 3, {{0, 0}}};
            for (size_t pin = 0; pin < 3; pin++)
                t.inputs[pin] = (npnidx_pin){orders[i / 16 % 6][pin], i >> pin & 1};
            found += gives(&t, cell->outputs[i / 96]->truth, 3, &cut);
        }
    }
    return found;
}

static void narrow(const npnidx_index *index) {
    for (uint64_t cut = 0; cut < 256; cut++) {
        npnidx_matches matches, again;
        OK(npnidx_lookup_word(index, 3, cut | 0xabcd00, &matches));
        OK(npnidx_lookup(index, 3, &cut, NULL, &again));
        CHECK(again.class_id == matches.class_id);
        OK(npnidx_matches_bindings(&matches, list, LENGTH(list), &count));
        CHECK((count == 0) == (matches.class_id == NPNIDX_NO_CLASS));
        all_compute(index, 3, &cut);
        OK(npnidx_matches_shortlist(&again, list, LENGTH(list), &count));
        CHECK((count == 0) == (matches.class_id == NPNIDX_NO_CLASS));
        all_compute(index, 3, &cut);
        OK(npnidx_matches_all_bindings(&matches, 0, list, LENGTH(list), &count));
        all_compute(index, 3, &cut);
        size_t of_three = 0;
        for (size_t i = 0; i < count; i++) of_three += list[i].pin_count == 3;
        CHECK(of_three == wirings(index, cut));
        if (count == 0) continue;

        uint64_t form;
        size_t inputs;
        npnidx_transform transform;
        OK(npnidx_matches_form(&matches, &form, 1, &inputs));
        OK(npnidx_matches_transform(&matches, &transform));
        CHECK(transform.input_count == 3 && gives(&transform, &form, inputs, &cut));
    }
}

static void wide(const npnidx_index *index) {
    uint64_t cuts[10] = {0x7, [9] = 0x6996};
    wide_cut(cuts + 1);
    npnidx_matches matches[3];
    npnidx_canonicalizer *canonicalizer;
    OK(npnidx_canonicalizer_new(&canonicalizer));
    OK(npnidx_lookup(index, 9, cuts + 1, canonicalizer, matches));
    OK(npnidx_matches_all_bindings(matches, 0, list, LENGTH(list), &count));
    CHECK(count == 6 * 6 * 6 * 6 && SAME(cell_name(index, list), "AOI333_X1"));
    all_compute(index, 9, cuts + 1);

    npnidx_binding page[2];
    CHECK(npnidx_matches_all_bindings(matches, 1293, page, 2, &count) == NPNIDX_MORE);
    CHECK(count == 2 && memcmp(page, list + 1293, sizeof page) == 0);
    OK(npnidx_matches_all_bindings(matches, 1294, page, 2, &count));
    CHECK(count == 2);
    CHECK(npnidx_matches_bindings(matches, NULL, 0, &count) == NPNIDX_MORE && count == 0);

    const uint8_t leaves[] = {2, 9, 4};
    OK(npnidx_lookup_batch(index, 3, leaves, cuts, NULL, matches));
    for (size_t i = 0; i < 2; i++) {
        OK(npnidx_matches_bindings(matches + i, list, LENGTH(list), &count));
        CHECK(count > 0);
        all_compute(index, leaves[i], cuts + i);
    }
    CHECK(matches[2].class_id == NPNIDX_NO_CLASS);

    OK(npnidx_canonicalizer_set_work_limit(canonicalizer, 1));
    FAILS(npnidx_lookup_batch(index, 3, leaves, cuts, canonicalizer, matches), WORK_LIMIT, "steps");
    CHECK(matches[0].class_id == NPNIDX_NO_CLASS);
    FAILS(npnidx_canonicalize(9, cuts + 1, canonicalizer, cuts + 1, 8, NULL), WORK_LIMIT, "steps");
    npnidx_canonicalizer_free(canonicalizer);
}

static void best(const npnidx_index *index) {
    const npnidx_signal none = {INFINITY, INFINITY};
    const uint64_t nand = 7;
    npnidx_leaf leaves[] = {{{0, 0.25}, none}, {{100, 0}, none}};
    npnidx_matches matches;
    npnidx_choice choice;
    OK(npnidx_lookup_word(index, 2, nand, &matches));
    OK(npnidx_matches_best(&matches, false, leaves, 2, NPNIDX_GOAL_DELAY, 0, &choice));
    CHECK(choice.found && choice.arrival == 112 && choice.cost == 1.75);
    CHECK(choice.binding.pins[0].leaf == 1 && computes(index, &choice.binding, 2, &nand, NULL));
    OK(npnidx_matches_best(&matches, true, leaves, 2, NPNIDX_GOAL_AREA, 0, &choice));
    CHECK(choice.binding.output_negated && SAME(cell_name(index, &choice.binding), "AND2_X1"));

    // The complements are early but dear, so the goals part.
    leaves[0].negated = leaves[1].negated = (npnidx_signal){0, 10};
    OK(npnidx_matches_best(&matches, false, leaves, 2, NPNIDX_GOAL_AREA, 0, &choice));
    CHECK(choice.arrival == 112);
    OK(npnidx_matches_best(&matches, false, leaves, 2, NPNIDX_GOAL_AREA_BY, 111, &choice));
    CHECK(choice.arrival == 40 && choice.cost == 22.5);
    CHECK(computes(index, &choice.binding, 2, &nand, NULL));
    OK(npnidx_matches_best(&matches, false, leaves, 2, NPNIDX_GOAL_AREA_BY, 39, &choice));
    CHECK(!choice.found && isinf(choice.arrival));
}

static void multi(const npnidx_index *index) {
    const uint64_t cuts[] = {0x96, 0xd4}; // A subtractor.
    OK(npnidx_lookup_multi(index, 3, cuts, 2, list, LENGTH(list), &count));
    CHECK(count > 2 && count % 2 == 0);
    for (size_t i = 0; i < count; i++) {
        CHECK(computes(index, &list[i], 3, &cuts[i % 2], NULL));
        CHECK(list[i].cell_id == list[i ^ 1].cell_id && list[i].output_id != list[i ^ 1].output_id);
        CHECK(memcmp(list[i].pins, list[i ^ 1].pins, sizeof list->pins) == 0);
    }
    CHECK(npnidx_lookup_multi(index, 3, cuts, 2, list, 3, &count) == NPNIDX_MORE && count == 2);
}

static void care(const npnidx_index *index) {
    const uint64_t cut = 6, care = 7;
    npnidx_care_matches *found;
    npnidx_matches completions[4];
    OK(npnidx_lookup_care(index, 2, &cut, &care, &found));
    CHECK(npnidx_care_matches_is_complete(found));
    OK(npnidx_care_matches_bindings(found, list, LENGTH(list), &count));
    CHECK(count > 0 && !computes(index, list, 2, &cut, NULL));
    for (size_t i = 0; i < count; i++) CHECK(computes(index, &list[i], 2, &cut, &care));
    OK(npnidx_binding_check(index, list, 2, &cut, &care));
    FAILS(npnidx_binding_check(index, list, 2, &cut, NULL), WRONG_BINDING, "minterm 3");
    OK(npnidx_care_matches_completions(found, completions, 4, &count));
    CHECK(count == 2);
    npnidx_care_matches_free(found);
    OK(npnidx_matches_bindings(completions + 1, list, LENGTH(list), &count));
    CHECK(count > 0);
    all_compute(index, 2, &cut);
}

static void plain(const npnidx_index *index, uint64_t cut, const char *cheapest) {
    CHECK(count > 0 && SAME(cell_name(index, list), cheapest));
    CHECK(!list->output_negated && !list->pins[0].negated);
    all_compute(index, 1, &cut);
}

static void small_cells(const npnidx_index *index) {
    OK(npnidx_index_inverters(index, list, LENGTH(list), &count));
    plain(index, 1, "INV_X1");
    OK(npnidx_index_buffers(index, list, LENGTH(list), &count));
    plain(index, 2, "BUF_X1");
    OK(npnidx_index_constants(index, false, list, LENGTH(list), &count));
    plain(index, 0, "TIELO");
    OK(npnidx_index_constants(index, true, list, LENGTH(list), &count));
    plain(index, 3, "TIEHI");
}

static void canonical_forms(void) {
    // The two examples of the DC signature paper.
    const uint64_t six = 0x595a69596569a569, seven[] = {0x1100110011ff1100, 0x1100f1f011fff1f0};
    uint64_t form[2] = {seven[0], seven[1]};
    npnidx_transform transform;
    FAILS(npnidx_canonicalize(7, seven, NULL, form, 1, NULL), BUFFER_TOO_SMALL, "needs 2");
    OK(npnidx_canonicalize(7, form, NULL, form, 2, &transform));
    CHECK(form[0] == 0xffffccccaaaaaaaa && form[1] == 0xfff0ccc0fff0fff0);
    CHECK(transform.input_count == 7 && gives(&transform, seven, 7, form));
    OK(npnidx_canonicalize(6, &six, NULL, form, 1, NULL));
    CHECK(form[0] == 0xa96a99696966a969);
}

void test_matching(const npnidx_index *sample) {
    narrow(sample);
    wide(sample);
    best(sample);
    multi(sample);
    care(sample);
    small_cells(sample);
    canonical_forms();
}
