// Finds the cheapest cell for a cut, and the fastest one when a leaf is late.
// Usage: lookup SOURCE, an index or a library file.
#include <math.h>
#include <npnidx.h>
#include <stdio.h>

static void print(const npnidx_index *index, const npnidx_binding *binding) {
    const npnidx_cell *cell = npnidx_index_cell(index, binding->cell_id);
    printf("%s = %s%s(", cell->outputs[binding->output_id]->name,
           binding->output_negated ? "!" : "", cell->name);
    for (size_t i = 0; i < binding->pin_count; i++) {
        npnidx_pin pin = binding->pins[i];
        printf("%s%s=%s%c", i ? ", " : "", cell->inputs[i], pin.negated ? "!" : "", 'a' + pin.leaf);
    }
    printf(")\n");
}

static npnidx_result run(const npnidx_index *index) {
    const uint64_t cut = 0x07; // !(a & b | c)
    npnidx_matches matches;
    npnidx_result result = npnidx_lookup_word(index, 3, cut, &matches);
    if (result < 0) return result;

    npnidx_binding cheapest;
    size_t count;
    result = npnidx_matches_bindings(&matches, &cheapest, 1, &count);
    if (result < 0 || count == 0) return result;
    printf("cheapest: ");
    print(index, &cheapest);

    const npnidx_signal early = {0, 0}, late = {100, 0}, none = {INFINITY, INFINITY};
    const npnidx_leaf leaves[3] = {{early, none}, {late, none}, {early, none}};
    npnidx_choice choice;
    result = npnidx_matches_best(&matches, false, leaves, 3, NPNIDX_GOAL_DELAY, 0, &choice);
    if (result < 0 || !choice.found) return result;
    printf("fastest when b is late: ");
    print(index, &choice.binding);
    return npnidx_binding_check(index, &choice.binding, 3, &cut, NULL);
}

int main(int argc, char **argv) {
    if (argc != 2) {
        fprintf(stderr, "usage: lookup SOURCE\n");
        return 2;
    }
    npnidx_index *index;
    npnidx_result result = npnidx_index_open_or_build(argv[1], &index);
    if (result >= 0) result = run(index);
    if (result < 0) fprintf(stderr, "%s\n", npnidx_last_error());
    npnidx_index_free(index);
    return result < 0 ? 2 : 0;
}
