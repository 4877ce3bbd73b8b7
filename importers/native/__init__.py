"""The native YAML format, which docs/formats/yaml.md describes."""

from faultnet.importers.native.reader import read

__all__ = ["read"]
