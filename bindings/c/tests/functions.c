// Functions from text, and barring cells of an index.
#include "support.h"

static void parses(const npnidx_index *index, const char *text, size_t inputs, uint64_t table) {
    npnidx_functions *functions;
    OK(npnidx_functions_parse(index, text, NPNIDX_ANY_INPUTS, &functions));
    CHECK(npnidx_functions_inputs(functions) == inputs);
    CHECK(*npnidx_functions_table(functions, 0) == table);
    CHECK(!npnidx_functions_table(functions, 1) && !npnidx_functions_warning(functions, 0));
    npnidx_functions_free(functions);
}

static void grammar(const npnidx_index *sample) {
    parses(NULL, "a xor b", 2, 0x6);
    parses(NULL, "assign y = a ? b : c;", 3, 0xd8);
    parses(NULL, "8'hE8", 3, 0xe8);
    parses(sample, "NAND2_X1", 2, 0x7);
    parses(sample, "FA_X1.CO", 3, 0xe8);

    npnidx_functions *functions;
    OK(npnidx_functions_parse(NULL, "y & x, x ^ y", 7, &functions));
    CHECK(npnidx_functions_table(functions, 1)[1] == 0x6666666666666666);
    CHECK(SAME(npnidx_functions_leaf(functions, 1), "y") && !npnidx_functions_leaf(functions, 7));
    npnidx_functions_free(functions);
    OK(npnidx_functions_parse(NULL, "NAND2_X1", NPNIDX_ANY_INPUTS, &functions));
    CHECK(strstr(npnidx_functions_warning(functions, 0), "one leaf") != NULL);
    npnidx_functions_free(functions);

    FAILS(npnidx_functions_parse(NULL, "a.b", NPNIDX_ANY_INPUTS, &functions), SYNTAX, "AND");
    FAILS(npnidx_functions_parse(sample, "nand2", 2, &functions), INVALID_ARGUMENT, "NAND2_X1");
    FAILS(npnidx_functions_parse(NULL, NULL, 2, &functions), INVALID_ARGUMENT, "NULL");
    CHECK(!functions && !npnidx_functions_inputs(NULL) && !npnidx_functions_table(NULL, 0));
}

static void rebuilding(const npnidx_index *sample) {
    npnidx_options *options;
    npnidx_index *index;
    OK(npnidx_options_new(&options));
    OK(npnidx_options_add_dont_use(options, "NAND2*, INV_X2"));
    OK(npnidx_index_rebuild(sample, options, &index));
    CHECK(SAME(cell_named(index, "NAND2_X1")->status, "dont_use"));
    CHECK(SAME(cell_named(index, "INV_X2")->status, "dont_use"));
    CHECK(SAME(cell_named(index, "INV_X1")->status, "usable"));
    npnidx_index_free(index);
    OK(npnidx_options_set_work_limit(options, 1));
    FAILS(npnidx_index_rebuild(sample, options, &index), INVALID_ARGUMENT, "work limit");
    npnidx_options_free(options);
}

void test_functions(const npnidx_index *sample) {
    grammar(sample);
    rebuilding(sample);
}
