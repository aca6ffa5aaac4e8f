"""Circuits of any size, for measuring how the mapper scales. Each is written as ASCII AIGER."""

from pathlib import Path


class Circuit:
    """An and-inverter graph under construction, in AIGER's literals."""

    def __init__(self, inputs: int) -> None:
        self.inputs = [2 * variable for variable in range(1, inputs + 1)]
        self.gates: list[str] = []
        self.outputs: list[int] = []

    def both(self, a: int, b: int) -> int:
        """Adds the AND of two literals."""
        literal = 2 * (len(self.inputs) + len(self.gates) + 1)
        self.gates.append(f"{literal} {a} {b}")
        return literal

    def half_adder(self, a: int, b: int) -> tuple[int, int]:
        """Adds the sum and the carry of two literals."""
        carry = self.both(a, b)
        return self.both(carry ^ 1, self.both(a ^ 1, b ^ 1) ^ 1), carry

    def write(self, path: Path) -> int:
        """Writes the file, and returns the number of AND nodes."""
        inputs, ands = len(self.inputs), len(self.gates)
        header = f"aag {inputs + ands} {inputs} 0 {len(self.outputs)} {ands}"
        ports = map(str, self.inputs + self.outputs)
        path.write_text("\n".join([header, *ports, *self.gates, ""]))
        return ands


def multiplier(bits: int) -> Circuit:
    """An array multiplier, which has eight nodes for each pair of bits."""
    circuit = Circuit(2 * bits)
    circuit.outputs = total = [0] * (2 * bits)
    for row in range(bits):
        carry = 0
        for column in range(bits):
            product = circuit.both(circuit.inputs[row], circuit.inputs[bits + column])
            partial, first = circuit.half_adder(total[row + column], product)
            total[row + column], second = circuit.half_adder(partial, carry)
            carry = circuit.both(first ^ 1, second ^ 1) ^ 1
        total[row + bits] = carry
    return circuit


def broadcast(sinks: int) -> Circuit:
    """One net that gates every other input."""
    circuit = Circuit(sinks + 2)
    enable = circuit.both(*circuit.inputs[:2])
    circuit.outputs = [circuit.both(enable, data) for data in circuit.inputs[2:]]
    return circuit


def chain(depth: int) -> Circuit:
    """ANDs and ORs in turn, each of the one before and a new input."""
    circuit = Circuit(depth + 1)
    last = circuit.inputs[0]
    for data in circuit.inputs[1:]:
        last = circuit.both(last ^ 1, data)
    circuit.outputs = [last]
    return circuit
