// Building, saving and opening an index, and reading its cells.
#include "support.h"

static npnidx_index *build(npnidx_options *options, const char *path) {
    npnidx_builder *builder;
    npnidx_index *index;
    OK(npnidx_builder_new(options, &builder));
    OK(npnidx_builder_add_file(builder, path));
    OK(npnidx_builder_build(builder, &index));
    npnidx_builder_free(builder);
    return index;
}

static void write_file(const char *path, const char *text) {
    FILE *file = fopen(path, "w");
    CHECK(file && fputs(text, file) >= 0 && fclose(file) == 0);
}

static void cells(const npnidx_index *index) {
    CHECK(npnidx_index_cell_count(index) == 21 && npnidx_index_cell(index, 21) == NULL);
    CHECK(npnidx_index_max_inputs(index) == 9);
    const npnidx_cell *adder = cell_named(index, "FA_X1");
    CHECK(adder->area == 8 && SAME(adder->status, "usable") && adder->note == NULL);
    CHECK(adder->input_count == 3 && SAME(adder->inputs[2], "CI") && adder->capacitances[2] == 1);
    CHECK(adder->output_count == 2 && adder->outputs[0]->truth[0] == 0xe8);
    const npnidx_output *sum = adder->outputs[1];
    CHECK(SAME(sum->name, "S") && sum->truth[0] == 0x96);
    CHECK(sum->delays[1] == 72 && sum->intrinsics[1] == 72 && sum->slopes[1] == 3);
    const npnidx_cell *flop = cell_named(index, "DFF_X1");
    CHECK(SAME(flop->status, "sequential") && !flop->outputs[0]->truth && !flop->outputs[0]->delays);
}

static void saving(const npnidx_index *sample) {
    npnidx_index *index;
    OK(npnidx_index_save(sample, "saved.npnidx"));
    FAILS(npnidx_index_save(sample, "absent/saved.npnidx"), IO, "absent/saved.npnidx");
    OK(npnidx_index_open("saved.npnidx", &index));
    cells(index);
    npnidx_index_free(index);

    FILE *file = fopen("saved.npnidx", "rb");
    unsigned char *bytes = malloc(1 << 22);
    size_t size = fread(bytes, 1, 1 << 22, file);
    CHECK(feof(file) && fclose(file) == 0);
    FAILS(npnidx_index_from_bytes(bytes, size / 2, &index), CORRUPT, "");
    FAILS(npnidx_index_from_bytes(bytes + 1, size - 1, &index), NOT_AN_INDEX, "");
    OK(npnidx_index_from_bytes(bytes, size, &index));
    free(bytes);
    cells(index);
    CHECK(npnidx_index_class_count(index) == npnidx_index_class_count(sample));
    npnidx_index_free(index);
}

static double inverter_delay(npnidx_options *options, const char *path) {
    npnidx_index *index = build(options, path);
    double delay = cell_named(index, "INV")->outputs[0]->delays[0];
    npnidx_index_free(index);
    return delay;
}

static void options(const char *liberty) {
    npnidx_options *options;
    OK(npnidx_options_new(&options));
    write_file("inv.genlib", "GATE INV 1 Y=!A; PIN A INV 2 999 10 3 10 3\n");
    CHECK(inverter_delay(NULL, "inv.genlib") == 10);
    OK(npnidx_options_set_load(options, 5));
    CHECK(inverter_delay(options, "inv.genlib") == 10 + 3 * 5);
    OK(npnidx_options_set_gain(options, 5));
    CHECK(inverter_delay(options, "inv.genlib") == 10 + 3 * 5 * 2);

    OK(npnidx_options_add_dont_use(options, "NAND*"));
    OK(npnidx_options_add_allow(options, "NAND3*"));
    OK(npnidx_options_set_work_limit(options, 1));
    npnidx_index *index = build(options, liberty);
    CHECK(SAME(cell_named(index, "NAND2_X1")->status, "dont_use"));
    CHECK(!SAME(cell_named(index, "NAND3_X1")->status, "dont_use"));
    const npnidx_cell *wide = cell_named(index, "AOI333_X1");
    CHECK(SAME(wide->status, "too_wide") && strstr(wide->note, "work limit"));
    CHECK(npnidx_index_warning(index, 0) && !npnidx_index_warning(index, 1000));
    npnidx_index_free(index);

    npnidx_builder *builder;
    OK(npnidx_options_set_slew(options, -1));
    FAILS(npnidx_builder_new(options, &builder), INVALID_ARGUMENT, "slew");
    CHECK(builder == NULL);
    npnidx_options_free(options);
}

static void host_cells(void) {
    const char *pins[] = {"A", "B"};
    const uint64_t a_and_not_b = 2, nand = 7;
    const double delays[] = {3, 4}, capacitances[] = {5, 6};
    npnidx_host_output outputs[] = {{"Y", &a_and_not_b, delays}, {"Z", &nand, delays}};
    npnidx_builder *builder;
    OK(npnidx_builder_new(NULL, &builder));
    OK(npnidx_builder_add_cell(builder, "G", 2.5, 2, pins, capacitances, 2, outputs));
    OK(npnidx_builder_add_cell(builder, "N", 1.5, 2, pins, NULL, 1, outputs + 1));
    FAILS(npnidx_builder_add_cell(builder, "N", 1, 2, pins, NULL, 1, outputs), CONFLICT, "N");
    FAILS(npnidx_builder_add_cell(builder, "\xff", 1, 2, pins, NULL, 1, outputs), INVALID_ARGUMENT,
          "UTF-8");
    FAILS(npnidx_builder_add_cell(builder, "W", 1, 99, pins, NULL, 1, outputs), LIMIT, "99");
    outputs[0].delays = NULL;
    FAILS(npnidx_builder_add_cell(builder, "D", 1, 2, pins, NULL, 1, outputs), INVALID_ARGUMENT,
          "delays");
    write_file("cut.lib", "library (l) {\n cell (c) {\n");
    FAILS(npnidx_builder_add_file(builder, "cut.lib"), SYNTAX, "cut.lib:");

    npnidx_index *index, *second;
    OK(npnidx_builder_build(builder, &index));
    FAILS(npnidx_builder_build(builder, &second), INVALID_ARGUMENT, "already built");
    FAILS(npnidx_builder_add_file(builder, "cut.lib"), INVALID_ARGUMENT, "already built");
    npnidx_builder_free(builder);

    const npnidx_cell *cell = cell_named(index, "G");
    CHECK(npnidx_index_cell_count(index) == 2 && npnidx_index_class_count(index) == 1);
    CHECK(cell->area == 2.5 && SAME(cell->inputs[1], "B") && cell->capacitances[1] == 6);
    CHECK(cell->outputs[0]->truth[0] == 2 && cell->outputs[1]->delays[1] == 4);
    npnidx_index_free(index);
}

void test_building(const npnidx_index *sample, const char *liberty) {
    cells(sample);
    saving(sample);
    options(liberty);
    host_cells();
    npnidx_index *index;
    FAILS(npnidx_index_open(liberty, &index), NOT_AN_INDEX, "sample.lib");
    FAILS(npnidx_index_open("absent\xff", &index), IO, "absent");
    CHECK(index == NULL);
}
