"""The results folder: writing it safely, and reading it back."""

from sim.store.contents import file_names, write_contents
from sim.store.folder import ResultsFolder, discard_results
from sim.store.layout import REPORT
from sim.store.report_file import REPORT_MARK, check_report_target, write_page
from sim.store.stored import StoredResults, open_results

__all__ = [
    "REPORT",
    "REPORT_MARK",
    "ResultsFolder",
    "StoredResults",
    "check_report_target",
    "discard_results",
    "file_names",
    "open_results",
    "write_contents",
    "write_page",
]
