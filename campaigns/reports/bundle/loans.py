"""What a bundle holds of a sister buoy that its reader may not see."""

from typing import Annotated, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from campaigns.analysis.loan import Loan
from campaigns.analysis.result.base import Frozen, Number
from campaigns.analysis.result.sister import Sister

LOAN_BYTES = 256 * 2**20


class PackedLoan(Frozen):
    """A `Loan` as JSON. `slots` count 10-minute records since 1970."""

    format: Literal[1] = 1
    figures: Sister
    slots: list[Annotated[int, Field(ge=0, lt=2**31)]]
    records: dict[str, list[Number]]

    @model_validator(mode="after")
    def _has_a_value_for_each_slot(self) -> Self:
        if any(len(values) != len(self.slots) for values in self.records.values()):
            raise ValueError("each column of records needs a value for each slot")
        return self

    @classmethod
    def of(cls, loan: Loan) -> Self:
        records = {name: values.tolist() for name, values in loan.records.items()}
        return cls(figures=loan.figures, slots=loan.slots.tolist(), records=records)

    def unpacked(self) -> Loan:
        records = {name: np.array(values, dtype=float) for name, values in self.records.items()}
        return Loan(self.figures, np.array(self.slots, dtype=np.int64), records)
