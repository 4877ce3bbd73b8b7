"""What the real SCRAM and the real Storm make of a tree."""

import subprocess
import warnings
from xml.etree import ElementTree


def scram_results(path, *flags):
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", *flags, str(path)]
    report = subprocess.run(command, capture_output=True, check=True).stdout
    return ElementTree.fromstring(report).find("results")


def scram_probabilities(path, time):
    """By the name of each top. SCRAM validates the file against its schema first."""
    results = scram_results(path, "--limit-order", "1", "--mission-time", str(time))
    return {
        top.get("name"): float(top.get("probability")) for top in results.iter("sum-of-products")
    }


def storm_range(path, time):
    """The least and the greatest unreliability, over Storm's orders of simultaneous failures."""
    import stormpy
    import stormpy.dft

    tree = stormpy.dft.prepare_for_analysis(stormpy.dft.load_dft_galileo_file(str(path)))
    queries = (f'P{end}=? [F<={time} "failed"]' for end in ("min", "max"))
    with warnings.catch_warnings(action="ignore", category=stormpy.exceptions.StormWarning):
        return [stormpy.dft.analyze_dft(tree, stormpy.parse_properties(q))[0] for q in queries]
