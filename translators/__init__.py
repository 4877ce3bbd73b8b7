"""From a FailureModel to a Network: prune, encode, name, lay out."""

from __future__ import annotations

from dataclasses import replace

from faultnet.model.diagnostics import InputError
from faultnet.model.elements import Component, TableGate, states_of
from faultnet.model.graph import FailureModel
from faultnet.model.influence import bearing_on
from faultnet.model.missing_data import require_data
from faultnet.model.network import Network
from faultnet.model.options import DEFAULT_INTERVALS, Options, mission_time
from faultnet.translators.builder import NetBuilder
from faultnet.translators.layout import laid_out
from faultnet.translators.naming import with_safe_names


def translate(model: FailureModel, options: Options | None = None) -> Network:
    """The net of all that bears on the model's tops. The model is left as it is."""
    options = options or Options()
    model = bearing_on(model, model.tops)
    require_data(model)
    _warn_of_misleading_states(model)
    time = mission_time(model, options.time, model.log)
    stepped = _wants_two_slices(model, options)
    if model.is_static and not options.timed and not stepped:
        return _static(model, time, options)
    if options.keep == "top":
        model.log.warn("--keep top does nothing to a net that is not static")
    return (_two_slice if stepped else _interval)(model, time, options)


def _warn_of_misleading_states(model: FailureModel) -> None:
    """Evidence on `ok` in the user's tool would otherwise be evidence on the opposite."""
    for variable in (*model.all_of(Component), *model.all_of(TableGate)):
        states = states_of(variable)
        first, *others = map(str.casefold, states)
        if first == "failed" or (first != "ok" and "ok" in others):
            model.log.warn(
                f"in the net, the state 'ok' of '{variable.name}' is its first, '{states[0]}'",
                variable.position,
                "list the working state first",
            )


def _wants_two_slices(model: FailureModel, options: Options) -> bool:
    stepped = options.step is not None or options.unroll
    if options.net == "interval" and stepped:
        raise InputError("--step and --unroll are for --net 2tbn", hint="use --intervals")
    return options.net == "2tbn" or (options.net is None and (stepped or model.has_state))


def _static(model: FailureModel, time: float, options: Options) -> Network:
    from faultnet.translators.static import add_static

    builder = NetBuilder(model)
    add_static(builder, model, time, options.effort, options.keep)
    return _network(builder, time, options, {"--keep": "top"} if options.keep == "top" else {})


def _interval(model: FailureModel, time: float, options: Options) -> Network:
    from faultnet.translators.routing import NoFlatNetError, add_flat

    advice = "leave out --timed, or use fewer --intervals"
    builder = NetBuilder(model, advice if options.timed else "use fewer --intervals, or --exact")
    try:
        discretised = add_flat(builder, model, time, options)
    except NoFlatNetError as error:
        if options.net is not None or options.timed:
            raise
        problem = error.diagnostics[0]
        model.log.notice(f"{problem.message}; so the net has two slices", problem.position)
        return _two_slice(model, time, options)
    settings = {"--net": "interval", "--intervals": str(options.intervals), "--ties": options.ties}
    network = _network(
        builder, time, options, settings | ({"--timed": ""} if options.timed else {})
    )
    return replace(network, kind="interval", intervals=options.intervals, discretised=discretised)


def _two_slice(model: FailureModel, time: float, options: Options) -> Network:
    from faultnet.model.network.slices import unrolled
    from faultnet.translators.two_slice import add_two_slice

    if options.timed or options.intervals != DEFAULT_INTERVALS:
        model.log.warn("--intervals and --timed do nothing to a two-slice net", hint="use --step")
    builder = NetBuilder(model, "use a longer --step")
    slicing = add_two_slice(builder, model, time, options)
    model.log.extend(slicing.warnings)
    settings = {"--net": "2tbn", "--step": repr(slicing.step), "--ties": options.ties}
    network = replace(
        _network(builder, time, options, settings | ({"--unroll": ""} if options.unroll else {})),
        kind="2tbn",
        step=slicing.step,
        steps=slicing.steps,
        discretised=slicing.discretised,
    )
    return unrolled(network) if options.unroll else network


def _network(
    builder: NetBuilder, time: float, options: Options, settings: dict[str, str]
) -> Network:
    model = builder.model
    if options.exact and "--net" in settings:
        settings["--exact"] = ""
    if options.effort != Options().effort:
        settings["--effort"] = str(options.effort)
    nodes, names = with_safe_names(builder.nodes)
    return Network(
        nodes=laid_out(nodes, names[model.top]),
        top=names[model.top],
        other_tops=tuple(names[name] for name in model.tops[1:]),
        time=time,
        name=model.name or "faultnet",
        measure=model.measure,
        sources=model.sources,
        settings=model.settings | settings,
        warnings=tuple(model.log),
    )
