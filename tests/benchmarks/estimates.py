"""The estimate against the true error, over seeded random problems."""

import numpy as np

from tests.benchmarks.measure import Figure
from tests.solver_core.accuracy.trials import trials


def run(without_data=range(600), with_data=range(1000, 1300), fine=range(2000, 2060)):
    for name, done in (
        ("g = 0", list(trials(without_data))),
        ("with g", list(trials(with_data, with_data=True))),
        ("k = 5", [*trials(fine, fine=True), *trials(fine[::3], with_data=True, fine=True)]),
    ):
        ratios = np.array(
            [each.estimate / each.error for each in done if each.estimate is not None]
        )
        detail = f"{len(ratios)} problems, and {len(done) - len(ratios)} with no estimate"
        yield Figure(f"{name}: lowest estimate / error", ratios.min(), detail, at_least=0.5)
        yield Figure(f"{name}: median estimate / error", np.median(ratios))
        yield Figure(f"{name}: highest estimate / error", ratios.max())
        within = np.mean(np.abs(np.log(ratios)) < np.log(1.5))
        yield Figure(f"{name}: share within a factor of 1.5", within, at_least=0.95)
        asked = [
            each.error / each.options["accuracy"] for each in done if "accuracy" in each.options
        ]
        detail = f"{len(asked)} problems"
        yield Figure(f"{name}: highest error / accuracy", max(asked), detail, at_most=1.2)
