"""The `[report]` settings."""

from pathlib import Path

from pydantic import Field

from reports.formats import LanguageCode
from warehouse.options import Options


class ReportOptions(Options):
    languages: tuple[LanguageCode, ...] = Field(
        ("en", "zh"),
        min_length=1,
        description="Each run writes a report in each; latest.html and exports use the first",
    )
    folder: Path = Field(
        Path("reports"), description="Where each run leaves its report, from the home folder"
    )
    simulated: bool = Field(False, description="Mark every report and export as simulated data")
