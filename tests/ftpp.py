"""Fault-tolerant processors: triads with a spare each, on shared network elements."""

from support import read_text


def processors(triads, network_law="lambda=0.017"):
    lines = ["toplevel System;", f"System or {' '.join(f'T{t}' for t in range(triads))};"]
    for t in range(triads):
        lines.append(f"T{t} 2of3 G{t}0 G{t}1 G{t}2;")
        lines += [f"G{t}{unit} csp U{t}{unit} U{t}3;" for unit in range(3)]
        lines += [f"U{t}{unit} lambda=0.11 dorm=0;" for unit in range(4)]
    for unit in range(4):
        dependents = " ".join(f"U{t}{unit}" for t in range(triads))
        lines += [f"D{unit} fdep N{unit} {dependents};", f"N{unit} {network_law};"]
    return read_text("\n".join(lines))
