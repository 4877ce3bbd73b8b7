"""Small networks for the tests of exporters, and ways to read them back with other tools."""

import numpy as np

from faultnet.exporters.formats import FORMATS
from faultnet.model.network import Network, Node, Step
from faultnet.translators.layout import laid_out
from faultnet.translators.naming import with_safe_names

BINARY = ("ok", "failed")
LEVELS = ("ok", "worn", "broken")


def node(name, parents=(), table=(0.9, 0.1), states=BINARY, helper=False, **more):
    element = None if helper else name
    return Node(name, states, tuple(parents), np.asarray(table), element=element, **more)


def network_of(*nodes, **more):
    """A finished network. The last node is the top."""
    renamed, names = with_safe_names({each.name: each for each in nodes})
    top = names[nodes[-1].name]
    return Network(nodes=laid_out(renamed, top), top=top, **{"time": 100.0, **more})


def random_table(seed, *shape):
    return np.random.default_rng(seed).dirichlet(np.ones(shape[-1]), shape[:-1])


def asymmetric():
    """No two axes of the top's table can be swapped unnoticed."""
    return network_of(
        node("A", table=[1 - 1e-12, 1e-12]),
        node("B", table=random_table(1, 3), states=LEVELS),
        node("C", "A", random_table(2, 2, 4), ("ok", "t1", "t2", "t3"), helper=True),
        node("D", "BAC", random_table(3, 3, 2, 4, 2)),
    )


def two_slice(steps=4):
    """A node of each sort: with a past, with none, and with other parents after slice 0."""
    return network_of(
        node("Load", table=[0.7, 0.3]),
        node("Shock", table=[1.0, 0.0], step=Step((), (), np.array([0.8, 0.2]))),
        node(
            "Pump2",
            ["Load"],
            random_table(4, 2, 3),
            LEVELS,
            step=Step(("Shock", "Load"), ("Pump2", "Valve"), random_table(5, 2, 2, 3, 2, 3)),
        ),
        node(
            "Valve",
            ["Pump2"],
            random_table(6, 3, 2),
            step=Step((), ("Valve",), random_table(7, 2, 2)),
        ),
        node("Fault", ["Valve", "Pump2"], random_table(8, 2, 3, 2)),
        kind="2tbn",
        step=100.0 / steps,
        steps=steps,
    )


def two_slice_answer(steps):
    """The distribution of Fault in `two_slice`, from the chain over Pump2 and Valve."""
    load, shock = np.array([0.7, 0.3]), np.array([0.8, 0.2])
    joint = np.einsum("l,lp,pv->pv", load, random_table(4, 2, 3), random_table(6, 3, 2))
    pump, valve = random_table(5, 2, 2, 3, 2, 3), random_table(7, 2, 2)
    for _ in range(steps):
        joint = np.einsum("pv,s,l,slpvP,vV->PV", joint, shock, load, pump, valve)
    return np.einsum("pv,vpf->f", joint, random_table(8, 2, 3, 2))


def text_of(network, format_name):
    return "".join(FORMATS[format_name].write(network))


def saved(network, format_name, folder):
    path = folder / f"{format_name}{FORMATS[format_name].extension}"
    path.write_bytes(text_of(network, format_name).encode())
    return path


def posterior(net, name):
    import pyagrum

    inference = pyagrum.LazyPropagation(net)
    return inference.posterior(name).toarray().copy()
