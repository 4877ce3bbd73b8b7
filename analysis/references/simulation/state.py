"""What the runs of a group remember from one instant to the next."""

from __future__ import annotations

from dataclasses import dataclass, field, fields

from faultnet.analysis.references.simulation.logic import Row

Rows = dict[str, Row]
RowsByPair = dict[tuple[str, str | int], Row]


@dataclass
class State:
    runs: int
    instant: int = 0
    """Counts instants. Equal numbers in `since` mean simultaneous failures."""
    values: Rows = field(default_factory=dict)
    since: Rows = field(default_factory=dict)
    """The instant of the present failure of each input of a PAND or a SAND."""
    won: Rows = field(default_factory=dict)
    """Whether a POR holds by its own inputs."""
    forced: Rows = field(default_factory=dict)
    """Whether a dependency holds a gate down."""
    waiting: Rows = field(default_factory=dict)
    """Whether an event's failure is due, but has not been let happen yet."""
    luck: RowsByPair = field(default_factory=dict)
    """Whether a one-shot PDEP's present or next trigger takes effect on a dependent."""
    using: Rows = field(default_factory=dict)
    """The index of a spare gate's unit in use; -1 for none."""
    awake: Rows = field(default_factory=dict)
    in_repair: Rows = field(default_factory=dict)
    """Of each SGR box, and of each event under SLR or SLR-min."""
    earlier: RowsByPair = field(default_factory=dict)
    """A component's earlier states, from 0 for the latest; -1 where there was none."""
    left: RowsByPair = field(default_factory=dict)
    """What each clock still has to run."""

    def keep(self, runs: Row) -> None:
        """Drop all runs but those with these indices."""
        self.runs = len(runs)
        for member in fields(self):
            if isinstance(rows := getattr(self, member.name), dict):
                for key, row in rows.items():
                    rows[key] = row.take(runs)
