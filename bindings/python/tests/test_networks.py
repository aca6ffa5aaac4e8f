import gc
import random

import npnidx
import pytest


def gate_value(gate, minterm, earlier):
    def level(net):
        if net.leaf is not None:
            return (minterm >> net.leaf & 1) ^ net.negated
        return net.constant if net.gate is None else earlier[net.gate]

    at_pins = sum(level(net) << position for position, net in enumerate(gate.pins))
    return int(gate.output.truth) >> at_pins & 1


def function_of(gates, output_negated, inputs):
    function = 0
    for minterm in range(1 << inputs):
        values = []
        for gate in gates:
            values.append(gate_value(gate, minterm, values))
        function |= (values[-1] ^ output_negated) << minterm
    return function


@pytest.mark.parametrize("exact", [True, False])
def test_networks_compute_their_functions(index, exact):
    networks, rng = npnidx.Networks(index), random.Random(1)
    for function in [0, 0xAAAA, *(rng.getrandbits(16) for _ in range(10))]:
        found = networks.lookup(function, 4, exact=exact)
        assert found
        assert [network.area for network in found] == sorted(network.area for network in found)
        for network in found:
            gates = network.gates
            assert function_of(gates, network.output_negated, 4) == function
            instances = [gate for gate in gates if not gate.shares_instance]
            assert network.area == pytest.approx(sum(gate.cell.area for gate in instances))
            assert network.delay == max((d for d in network.delays if d is not None), default=0)
            network.check(function, 4)
            with pytest.raises(npnidx.WrongBindingError):
                network.check(function ^ 1, 4)


def test_stored_networks_survive_saving_and_outlive_their_index(index):
    stored = npnidx.Index.from_bytes(index.with_networks(classes=50).to_bytes())
    assert stored.has_networks
    assert not index.has_networks
    networks = npnidx.Networks(stored)
    assert networks.class_count == npnidx.Networks(index, classes=50).class_count
    assert networks.lookup(0x1B93E7C8A4D2F065, 6) == []
    with pytest.raises(npnidx.Error, match="6 leaves"):
        networks.lookup("a & b & c & d & e & f & g")
    network = networks.lookup("x ^ (y & z)")[0]
    del stored, networks
    gc.collect()
    network.check("x ^ (y & z)")
    assert "=z" in str(network)


def test_a_majority_gate_with_a_tied_pin_is_an_and(libraries):
    index = npnidx.Index.build(libraries.parent / "tests/faults/maj-inv-ties.lib")
    bindings = npnidx.TiedCells(index).lookup("a & b")
    assert [function_of([b.gate], b.output_negated, 2) for b in bindings] == [8, 8]
    constants = {net.constant for binding in bindings for net in binding.gate.pins}
    assert constants == {None, False, True}
