"""The HTML report and the errata lists; see docs/report.md."""

from reproductions.audit.report.evidence import presentation
from reproductions.audit.report.folder import require_report_folder
from reproductions.audit.report.write import write_audit_report, write_check_report

__all__ = ["presentation", "require_report_folder", "write_audit_report", "write_check_report"]
