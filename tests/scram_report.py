"""SCRAM as a second opinion."""

import subprocess
from xml.etree import ElementTree


def scram_results(path, *flags):
    command = ["scram", "--bdd", "--probability", "true", "--ccf", "true", *flags, str(path)]
    report = subprocess.run(command, capture_output=True, check=True).stdout
    return ElementTree.fromstring(report).find("results")
