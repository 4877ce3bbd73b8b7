"""Storm's unreliability of a Galileo file, with modules and symmetry: storm.py FILE TIME."""

import json
import sys

import stormpy
from stormpy import dft


def unreliability(path: str, time: str) -> float:
    settings = dft.DftEnvironment()
    settings.analysis_environment.use_modularisation = True
    model = dft.prepare_for_analysis(dft.load_dft_galileo_file(path))
    formulas = stormpy.parse_properties(f'Pmin=? [F<={float(time):.17f} "failed"]')
    return dft.analyze_dft(model, formulas, environment=settings)[0]


sys.stdout.write(f"\n{json.dumps({'probability': unreliability(*sys.argv[1:])})}\n")
