"""Seeded Open-PSA event trees that SCRAM accepts."""

import random

from openpsa_text import define, ref, tag

_FUNCTIONS = ("F", "G", "H")
_HOUSES = ("h0", "h1")


def random_event_trees(seed):
    """Odd seeds collect formulas, and even ones expressions: SCRAM takes no mix of the two."""
    return _Writer(seed).model()


class _Writer:
    def __init__(self, seed):
        self.random = random.Random(seed)
        self.has_formulas = seed % 2 == 1
        self.loses_weight = seed % 4 == 0

    def model(self):
        draw = self.random
        names = [f"e{n}" for n in range(5)]
        parts = [define("basic-event", name, round(draw.uniform(0.05, 0.6), 3)) for name in names]
        parts += [define("house-event", name, self.constant()) for name in _HOUSES]
        for number in range(4):
            inputs = draw.sample([*names, *_HOUSES], 2) + draw.sample(names[5:], min(number, 1))
            inputs = [ref(name, "event") for name in dict.fromkeys(inputs)]
            parts.append(define("gate", f"g{number}", tag(draw.choice(["and", "or"]), *inputs)))
            names.append(f"g{number}")
        return tag(
            "opsa-mef",
            define("initiating-event", "I1", attributes='event-tree="A"'),
            define("initiating-event", "I2", attributes=f'event-tree="{draw.choice("AB")}"'),
            define("rule", "R", self.effect(), self.effect()),
            self.tree("A", define("sequence", "A2", self.instruction(), ref("B", "event-tree"))),
            self.tree("B", define("sequence", "B2")),
            define("fault-tree", "FT", *parts),
        )

    def constant(self):
        return tag("constant", value=self.random.choice(["true", "false"]))

    def tree(self, name, last_sequence):
        return define(
            "event-tree",
            name,
            *(define("functional-event", function) for function in _FUNCTIONS),
            define("sequence", f"{name}0"),
            define("sequence", f"{name}1", self.instruction()),
            last_sequence,
            define("branch", "tail", self.fork(name, 2)),
            tag("initial-state", self.instruction(), self.fork(name, 0)),
        )

    def fork(self, tree, level):
        draw = self.random
        weights = [draw.randint(1, 9) for _ in range(draw.randint(1, 3))]
        total = sum(weights) + (draw.randint(-1, 3) if self.loses_weight else 0) or 1
        paths = []
        for number, weight in enumerate(weights):
            ends = [ref(f"{tree}{draw.randrange(3)}", "sequence")]
            if level < 2:
                ends += [ref("tail", "branch"), self.fork(tree, level + 1)]
            collected = self.formula() if self.has_formulas else self.factor(weight / total)
            parts = self.instruction(), collected, draw.choice(ends)
            paths.append(tag("path", *parts, state=f"s{number}"))
        return f'<fork functional-event="{_FUNCTIONS[level]}">{"".join(paths)}</fork>'

    def formula(self):
        gate = ref(f"g{self.random.randrange(4)}", "gate")
        # The OR keeps a path from collecting one gate twice, which SCRAM cannot take.
        either = tag("or", gate, ref(f"e{self.random.randrange(5)}"))
        return tag("collect-formula", self.random.choice([either, either, tag("not", gate)]))

    def factor(self, value):
        return tag("collect-expression", value)

    def effect(self):
        if not self.has_formulas:
            return self.factor(self.random.choice([0.5, 0.9]))
        setting = f'<set-house-event name="{self.random.choice(_HOUSES)}">{self.constant()}'
        return self.random.choice([f"{setting}</set-house-event>"] * 3 + [self.formula()])

    def instruction(self):
        draw = self.random
        test = draw.choice(
            [
                ref("I1", "test-initiating-event"),
                f'<test-functional-event name="{draw.choice(_FUNCTIONS)}" state="s0"/>',
            ]
        )
        block = tag("block", self.effect(), self.effect())
        choices = tag("if", test, self.effect()), tag("if", test, block, ref("R", "rule"))
        return draw.choice(["", "", self.effect(), ref("R", "rule"), *choices])
