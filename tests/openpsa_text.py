"""Open-PSA files, spelt briefly."""


def tag(name, *parts, **attributes):
    """An element. Numbers among the parts become <float>s."""
    inner = "".join(p if isinstance(p, str) else f'<float value="{p}"/>' for p in parts)
    spelt = "".join(f' {key}="{value}"' for key, value in attributes.items())
    return f"<{name}{spelt}>{inner}</{name}>"


def define(kind, name, *parts, attributes=""):
    return tag(f"define-{kind}", *parts).replace(">", f' name="{name}" {attributes}>', 1)


def ref(name, kind="basic-event"):
    return f'<{kind} name="{name}"/>'
