from sim.cli.output_files import MATRIX

__all__ = ["MATRIX"]
