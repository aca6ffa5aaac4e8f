// Networks and tied matches, evaluated here from the cells' truth tables.
#include "support.h"

// The output of a gate at a minterm of the leaves, given those of the gates before it.
static bool gate_value(const npnidx_index *index, const npnidx_gate *gate, size_t x,
                       const bool *earlier) {
    const npnidx_cell *cell = npnidx_index_cell(index, gate->cell_id);
    CHECK(gate->pin_count == cell->input_count && gate->output_id < cell->output_count);
    size_t minterm = 0;
    for (size_t i = 0; i < gate->pin_count; i++) {
        npnidx_net net = gate->pins[i];
        bool level = net.kind == NPNIDX_NET_LEAF       ? (x >> net.index & 1) != net.negated
                     : net.kind == NPNIDX_NET_CONSTANT ? net.index == 1
                                                       : earlier[net.index];
        minterm |= (size_t)level << i;
    }
    return bit(cell->outputs[gate->output_id]->truth, minterm);
}

static void examine(const npnidx_index *index, const npnidx_network *network, size_t leaves,
                    uint64_t cut) {
    npnidx_gate gates[64];
    size_t count;
    OK(npnidx_network_gates(network, gates, LENGTH(gates), &count));
    double area = 0, delays[6];
    for (size_t g = 0; g < count; g++)
        if (!gates[g].shares_instance) area += npnidx_index_cell(index, gates[g].cell_id)->area;
    CHECK(count > 0 && area - network->area < 1e-9 && network->area - area < 1e-9);
    for (size_t x = 0; x < (size_t)1 << leaves; x++) {
        bool values[64] = {false};
        for (size_t g = 0; g < count; g++) values[g] = gate_value(index, &gates[g], x, values);
        CHECK((values[count - 1] != network->output_negated) == bit(&cut, x));
    }
    OK(npnidx_network_delays(network, delays));
    for (size_t leaf = 0; leaf < 6; leaf++) CHECK((delays[leaf] > 0) == (leaf < leaves));
    OK(npnidx_network_check(network, leaves, cut));
    FAILS(npnidx_network_check(network, leaves, cut ^ 1), WRONG_BINDING, "minterm 0");
}

static void lookups(const npnidx_index *index, const npnidx_networks *networks) {
    const uint64_t cut = 0x5d08; // a & b & !c | !a & d
    npnidx_network found[64];
    size_t count;
    OK(npnidx_networks_lookup(networks, 4, cut, found, LENGTH(found), &count));
    CHECK(count > 1);
    for (size_t i = 0; i < count; i++) examine(index, &found[i], 4, cut);
    double least = found[0].area;

    OK(npnidx_networks_lookup_exact(networks, 4, cut, found, LENGTH(found), &count));
    CHECK(count > 0 && found[0].plain_leaves == 15 && found[0].negated_leaves == 0);
    CHECK(!found[0].output_negated && found[0].area >= least);
    examine(index, &found[0], 4, cut);

    bool exists;
    OK(npnidx_networks_smallest(networks, 4, cut, 15, 15, found, &exists));
    CHECK(exists);
    examine(index, &found[0], 4, cut);
    OK(npnidx_networks_smallest(networks, 6, 0x1b93e7c8a4d2f065, 63, 0, found, &exists));
    CHECK(!exists);

    FAILS(npnidx_networks_lookup(networks, 7, cut, found, 1, &count), INVALID_ARGUMENT, "6 leaves");
    FAILS(npnidx_networks_lookup(NULL, 4, cut, found, 1, &count), INVALID_ARGUMENT, "NULL");
    memset(found, 0, sizeof found);
    FAILS(npnidx_network_check(found, 4, cut), INVALID_ARGUMENT, "successful lookup");
}

static void tied_matches(void) {
    FILE *file = fopen("majority.genlib", "w");
    CHECK(file && fputs("GATE maj 3 Y=a*b+a*c+b*c;", file) >= 0 && fclose(file) == 0);
    npnidx_index *index;
    npnidx_tied_cells *tied;
    OK(npnidx_index_open_or_build("majority.genlib", &index));
    OK(npnidx_tied_cells_new(index, &tied));
    const uint64_t and2 = 0x8;
    npnidx_tied_binding bindings[8];
    size_t count;
    OK(npnidx_tied_cells_lookup(tied, 2, &and2, bindings, LENGTH(bindings), &count));
    CHECK(count == 2 && bindings[0].area == 3);
    for (size_t i = 0; i < count; i++)
        for (size_t x = 0; x < 4; x++) {
            bool value = gate_value(index, &bindings[i].gate, x, NULL);
            CHECK((value != bindings[i].output_negated) == (x == 3));
        }
    npnidx_tied_cells_free(tied);
    npnidx_index_free(index);
}

void test_networks(const npnidx_index *sample) {
    npnidx_index *stored;
    npnidx_networks *opened, *derived;
    OK(npnidx_index_with_networks(sample, 0, 1, &stored));
    CHECK(npnidx_index_has_networks(stored) && !npnidx_index_has_networks(sample));
    OK(npnidx_networks_new(stored, &opened));
    OK(npnidx_networks_derive(sample, 0, 1, &derived));
    CHECK(npnidx_networks_class_count(opened) >= 222);
    CHECK(npnidx_networks_class_count(opened) == npnidx_networks_class_count(derived));
    lookups(stored, opened);
    lookups(sample, derived);
    npnidx_networks_free(derived);
    npnidx_networks_free(opened);
    npnidx_index_free(stored);
    tied_matches();
}
