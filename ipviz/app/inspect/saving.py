"""The buttons that take an audit or a repair away: as a table, and as a report."""

from collections.abc import Callable

from ipviz.app.hosts.downloads import download_with_icon
from ipviz.app.inspect.choosing import Case
from ipviz.job.results import result_csv
from ipviz.studies.repair import Repair
from ipviz.tables.notes import listing

_ABOUT_REPORT = "One page for a colleague who has never heard of IP stability, as HTML."


def audit_downloads(case: Case) -> None:
    stem = case.audited.file_stem
    about = "Every row of the data, with its cluster and violation, as CSV."
    download_with_icon("Download", case.audited.csv, f"{stem}-audit.csv", help=about)
    download_with_icon("Report", _report(case), f"{stem}-audit.html", help=_ABOUT_REPORT)


def repair_downloads(case: Case, repair: Repair, seed: int) -> None:
    before, after = case.audited, repair.result
    stem = after.file_stem
    download_with_icon(
        "Download repair",
        lambda: result_csv(after.dataset, after.labels, after.audit, previous=before.labels),
        f"{stem}-repaired.csv",
        help="Every row, with its new cluster, its previous one and whether it moved, as CSV.",
        type="primary",
    )
    make = _report(case, repair, seed)
    download_with_icon("Report on repair", make, f"{stem}-repaired.html", help=_ABOUT_REPORT)


def _report(case: Case, repair: Repair | None = None, seed: int = 0) -> Callable[[], bytes]:
    def make() -> bytes:
        from ipviz.viewer.report.page import report_html

        settings = {"Clustering": case.about}
        if repair is None:
            # Without a verdict the report also checks the sizes, which are news to its reader.
            verdict = case.verdict if case.is_result else None
            return report_html(case.audited, verdict=verdict, settings=settings).encode()
        settings |= {"Limits": listing(repair.terms.in_words()) or "none", "Seed": str(seed)}
        return report_html(
            repair.result,
            before=case.audited,
            verdict=repair.verdict,
            settings=settings,
            pinned=repair.terms.pinned or (),
        ).encode()

    return make
