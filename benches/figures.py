"""Single figures out of the results, for the page and for the targets."""

from typing import Callable, TypeVar

from inputs import Input
from kinds import Case, Codec
from process import Cost
from results import Result, Results

MIB = 1 << 20
ALLOWANCE = 32 * MIB
"""What a memory bound allows besides its bytes for each byte of input."""

T = TypeVar("T")


class NotMeasured(Exception):
    """A figure needs a run that has no result."""


def known(value: T | None) -> T:
    if value is None:
        raise NotMeasured
    return value


def attempt(figure: Callable[[T], float], column: T) -> float | None:
    try:
        return figure(column)
    except NotMeasured:
        return None


class Figures:
    def __init__(self, results: Results, quick: bool) -> None:
        self.results, self.quick = results, quick

    def result(self, case: Case, given: Input) -> Result:
        return known(self.results.get(given, case))

    def size(self, case: Case, given: Input) -> int:
        return self.result(case, given).size

    def compressed(self, case: Case, given: Input) -> int:
        return known(self.result(case, given).compressed)

    def ratio(self, case: Case, given: Input) -> float:
        return self.size(case, given) / self.compressed(case, given)

    def cost(self, case: Case, given: Input, decoding: bool = False) -> Cost:
        result = self.result(case, given)
        return known(result.decoding) if decoding else result.cost

    def seconds(self, case: Case, given: Input, decoding: bool = False) -> float:
        """Wall time. Processor time stands in for it only where there is one thread."""
        cost = self.cost(case, given, decoding)
        if cost.wall_seconds is None and isinstance(case, Codec) and not case.threaded:
            return cost.processor_seconds
        return known(cost.wall_seconds)

    def seconds_per_byte(self, case: Case, given: Input) -> float:
        return self.seconds(case, given) / self.size(case, given)

    def peak_mib(self, case: Case, given: Input, decoding: bool = False) -> float:
        return self.cost(case, given, decoding).peak / MIB

    def memory(self, case: Case, given: Input, allowance: int = ALLOWANCE) -> float:
        """The peak, less the allowance, in bytes for each byte of input."""
        return max(0, self.cost(case, given).peak - allowance) / self.size(case, given)

    def of_whole_input(self, figure: float) -> float:
        """A figure from elsewhere, which a slice cannot be compared with."""
        return known(None if self.quick else figure)
