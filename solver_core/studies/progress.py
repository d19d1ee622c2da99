"""A progress bar on standard error."""

from collections.abc import Generator, Iterable

from .columns import Row
from .grid import Grid


def with_progress(
    rows: Iterable[Row], grid: Grid, done: Iterable[Row]
) -> Generator[Row, None, None]:
    """Yield the rows while showing a bar, which moves by predicted cost and not by count."""
    from tqdm import tqdm

    costs = {case.key: grid.cost_of(case) for case in grid}
    for row in done:
        costs.pop(row["case"], None)
    if not costs:
        return
    # Whole numbers, so that the steps add up to the total exactly.
    steps = {key: round(1e6 * seconds) for key, seconds in costs.items()}
    count, total = len(grid) - len(steps), len(grid)
    with tqdm(
        desc=f"{count}/{total} cases",
        total=sum(steps.values()),
        bar_format="{desc} |{bar}| {percentage:3.0f}%, {elapsed} gone, {remaining} left",
        miniters=1,
        smoothing=0.1,
    ) as bar:
        for row in rows:
            yield row
            count += 1
            bar.set_description_str(f"{count}/{total} cases", refresh=False)
            bar.update(steps[row["case"]])
