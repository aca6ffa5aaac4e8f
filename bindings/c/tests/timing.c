// Arcs, sizes, flip-flops, the choice under load, and a host's own timing.
#include "support.h"

static size_t id_of(const npnidx_index *index, const char *name) {
    size_t id = 0;
    while (npnidx_index_cell(index, id) != cell_named(index, name)) id++;
    return id;
}

static void arcs(const npnidx_index *index) {
    npnidx_arc arc;
    size_t count, slews, loads;
    float delay, slew, numbers[11];
    OK(npnidx_cell_arcs(index, id_of(index, "INV_X1"), &arc, 1, &count));
    CHECK(count == 1 && !arc.from.is_output && arc.to.is_output && arc.when == NULL);
    CHECK(arc.kind == NPNIDX_ARC_COMBINATIONAL && arc.sense == NPNIDX_SENSE_NEGATIVE);
    CHECK(arc.causes[NPNIDX_RISE][NPNIDX_FALL] && !arc.causes[NPNIDX_RISE][NPNIDX_RISE]);
    OK(npnidx_arc_at(&arc, NPNIDX_RISE, 60, 3, &delay, &slew));
    CHECK(delay == 22 && slew == 30);
    FAILS(npnidx_arc_at(&arc, 2, 60, 3, &delay, NULL), INVALID_ARGUMENT, "no edge 2");
    FAILS(npnidx_arc_table(&arc, NPNIDX_FALL, false, NULL, 0, &slews, &loads), BUFFER_TOO_SMALL, "11");
    OK(npnidx_arc_table(&arc, NPNIDX_FALL, false, numbers, 11, &slews, &loads));
    CHECK(slews == 2 && loads == 3 && numbers[1] == 110 && numbers[4] == 21 && numbers[10] == 58);
    FAILS(npnidx_cell_arcs(index, 999, &arc, 1, &count), INVALID_ARGUMENT, "no cell 999");
    memset(&arc, 0, sizeof arc);
    FAILS(npnidx_arc_at(&arc, NPNIDX_RISE, 60, 3, &delay, NULL), INVALID_ARGUMENT, "not from");
}

static void sizes_and_classes(const npnidx_index *index) {
    npnidx_size sizes[4];
    npnidx_matches classes[64];
    size_t count;
    float weak, strong;
    OK(npnidx_cell_sizes(index, id_of(index, "INV_X2"), sizes, LENGTH(sizes), &count));
    CHECK(count == 2 && sizes[0].cell_id == id_of(index, "INV_X1"));
    OK(npnidx_cell_drive_resistance(index, sizes[0].cell_id, &weak));
    OK(npnidx_cell_drive_resistance(index, sizes[1].cell_id, &strong));
    CHECK(weak == 2.5 && strong == 1.25);
    OK(npnidx_index_classes(index, classes, LENGTH(classes), &count));
    CHECK(count == npnidx_index_class_count(index) && classes[count - 1].class_id == count - 1);
}

static void under_load(const npnidx_index *index) {
    const npnidx_timed_leaf leaf = {{{0, 0}, {10, 10}, 0, 3}, {{INFINITY, INFINITY}, {0, 0}, 0, 0}};
    npnidx_matches matches;
    npnidx_loaded_choice choice;
    OK(npnidx_lookup_word(index, 1, 0x1, &matches));
    OK(npnidx_matches_best_loaded(&matches, false, &leaf, 1, 1, 1, NPNIDX_GOAL_DELAY, 0, &choice));
    CHECK(choice.found && SAME(cell_name(index, &choice.binding), "INV_X1"));
    OK(npnidx_matches_best_loaded(&matches, false, &leaf, 1, 21, 5, NPNIDX_GOAL_DELAY, 0, &choice));
    CHECK(SAME(cell_name(index, &choice.binding), "INV_X2") && choice.capacitances[0][1] == 2);
    CHECK(choice.signal.arrival[NPNIDX_RISE] == 45.5 && choice.signal.slew[NPNIDX_FALL] == 13.5);
    OK(npnidx_matches_best_loaded(&matches, false, &leaf, 1, 1, 1, NPNIDX_GOAL_AREA_BY, 1, &choice));
    CHECK(!choice.found);
}

// A flip-flop with inputs CK, D and RN, whose state is input 3.
static void from_the_host(void) {
    const float axis[] = {0, 10}, values[] = {1, 2, 3, 4};
    const npnidx_host_table table = {2, axis, 2, axis, values};
    const npnidx_terminal clock = {0, false}, data = {1, false}, q = {0, true};
    const npnidx_host_arc given[] = {
        {clock, data, NPNIDX_ARC_SETUP_RISING, NPNIDX_SENSE_NON_UNATE, "RN", {&table, NULL}, {0}},
        {clock, q, NPNIDX_ARC_RISING_EDGE, NPNIDX_SENSE_NON_UNATE, NULL, {&table, &table}, {0}},
    };
    const uint64_t functions[] = {0xaaaa, 0xcccc, 0x0f0f, 0xff00};
    const npnidx_host_register state = {false, {-1, -1}, functions, functions + 1, functions + 2, NULL};
    const npnidx_pin_timing pin = {{1, 2}, 30, NAN, NAN, NAN};
    const npnidx_host_timing timing = {2, given, NULL, &pin, &state, NULL, 0.5};
    const char *inputs[] = {"CK", "D", "RN"};
    const npnidx_host_output output = {"Q", functions + 3, NULL};
    npnidx_builder *builder;
    npnidx_index *index;
    OK(npnidx_builder_new(NULL, &builder));
    OK(npnidx_builder_add_timed_cell(builder, "DFFR", 9, 3, inputs, NULL, 1, &output, &timing));
    OK(npnidx_builder_build(builder, &index));
    npnidx_builder_free(builder);

    npnidx_flip_flop flop;
    npnidx_register found;
    npnidx_pin_timing limits;
    npnidx_arc arcs[2];
    size_t count;
    uint64_t clear;
    float number;
    OK(npnidx_index_flip_flops(index, NPNIDX_RISE, &flop, 1, &count));
    CHECK(count == 1 && flop.data == 1 && flop.tied_high == 4 && flop.tied_low == 0);
    CHECK(flop.output == 0 && flop.inverted_output == NPNIDX_NO_PIN);
    OK(npnidx_cell_register(index, 0, &found));
    CHECK(found.found && found.has_clear && !found.has_preset && found.clock_pin == 0);
    OK(npnidx_cell_register_function(index, 0, NPNIDX_REGISTER_CLEAR, &clear, 1));
    CHECK(clear == 0x0f0f);
    OK(npnidx_cell_pin_timing(index, 0, q, &limits));
    CHECK(limits.capacitance[1] == 2 && limits.max_capacitance == 30 && isnan(limits.max_fanout));
    OK(npnidx_cell_leakage(index, 0, &number));
    CHECK(number == 0.5);
    OK(npnidx_cell_arcs(index, 0, arcs, 2, &count));
    CHECK(arcs[1].kind == NPNIDX_ARC_SETUP_RISING && arcs[1].when_length == 2);
    OK(npnidx_arc_at(&arcs[1], NPNIDX_RISE, 5, 10, &number, NULL));
    CHECK(number == 3);
    OK(npnidx_arc_at(&arcs[1], NPNIDX_FALL, 5, 10, &number, NULL));
    CHECK(isnan(number));
    npnidx_index_free(index);
}

void test_timing(const char *liberty) {
    npnidx_index *index;
    OK(npnidx_index_open_or_build(liberty, &index));
    CHECK(npnidx_index_has_tables(index) && SAME(npnidx_index_cell(index, 0)->role, "ordinary"));
    arcs(index);
    sizes_and_classes(index);
    under_load(index);
    npnidx_index_free(index);
    from_the_host();
}
