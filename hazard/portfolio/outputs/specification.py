"""The output specification of a screening run."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, override

from hazard.io.output_specification import CountyLayer, OutputSpecification
from hazard.portfolio.aggregation.completed_run import CompletedRun
from hazard.portfolio.outputs.map_layers import build_county_layer
from hazard.portfolio.outputs.summary_worksheets import add_summary, add_worklist


@dataclass
class ScreeningSpecification(OutputSpecification):
    """The screened rows, and the worksheets or the layer that summarize them."""

    worksheet_name: str = "screened"
    get_outcome: Callable[[], CompletedRun | None] | None = (
        None  # call only after the last row is written
    )

    @override
    def build_county_layer(self) -> CountyLayer | None:
        outcome = self.get_outcome() if self.get_outcome else None
        return build_county_layer(outcome, self.crs) if outcome else None

    @override
    def add_worksheets(self, workbook: Any) -> None:
        outcome = self.get_outcome() if self.get_outcome else None
        if outcome:
            add_summary(workbook, outcome)
            add_worklist(workbook, outcome.overview)
