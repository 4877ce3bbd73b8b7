"""Two-slice nets, translated and solved under the model's own names."""

from faultnet.analysis.two_slice import marginals_after
from faultnet.model.options import Options
from faultnet.translators import translate


def two_slice(model, **options):
    return translate(model, Options(net="2tbn", effort=0, **options))


def by_element(network, steps=None):
    marginals = marginals_after(network.nodes, network.steps if steps is None else steps)
    return {n.element: marginals[n.name] for n in network.nodes.values() if not n.helper}


def stepped(model, **options):
    """The probability of the top event in the model's two-slice net."""
    network = two_slice(model, **options)
    return float(marginals_after(network.nodes, network.steps)[network.top][1:].sum())


def extrapolated(model, time, steps, **options):
    """The limit as the step shrinks, if the error is proportional to the step."""
    coarse, fine = (stepped(model, time=time, step=time / n, **options) for n in (steps, 2 * steps))
    return 2 * fine - coarse
