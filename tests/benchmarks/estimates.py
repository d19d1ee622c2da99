"""The estimate against the true error, over seeded random problems."""

import numpy as np

from tests.benchmarks.measure import Figure
from tests.solver_core.accuracy.trials import trials


def run(without_data=range(600), with_data=range(1000, 1300)):
    for name, seeds, has_data in (("g = 0", without_data, False), ("with g", with_data, True)):
        done = list(trials(seeds, has_data))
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
