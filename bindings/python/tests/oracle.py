"""Evaluation on plain ints, which shares nothing with the matcher."""


def table(inputs, function):
    return sum((function(*(m >> i & 1 for i in range(inputs))) & 1) << m for m in range(2**inputs))


def wired(truth, wires, output_negated, leaves):
    """The table of `truth` when each of its inputs is driven by a (leaf, negated)."""

    def value(*x):
        minterm = sum((x[leaf] ^ negated) << i for i, (leaf, negated) in enumerate(wires))
        return (truth >> minterm) ^ output_negated

    return table(leaves, value)


def computed(binding, leaves):
    assert [pin.name for pin in binding.pins] == list(binding.cell.inputs)
    wires = [(pin.leaf, pin.negated) for pin in binding.pins]
    return wired(int(binding.output.truth), wires, binding.output_negated, leaves)


def transformed(transform, truth):
    wires = list(zip(transform.leaf, transform.negated, strict=True))
    return wired(truth, wires, transform.output_negated, len(wires))


WIDE = table(9, lambda a, b, c, d, e, f, g, h, i: a & ~e & i | b & c & g | d & f & ~h)
