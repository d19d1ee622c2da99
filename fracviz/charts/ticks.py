"""Ticks for logarithmic axes. Within two decades Bokeh's own are evenly spaced, and collide."""

from bokeh.models import CustomJSTicker, CustomJSTickFormatter, LogAxis, Plot

_PLACES = """
const [low, high] = [cb_data.start, cb_data.end].sort((a, b) => a - b)
const decades = Math.log10(high / low)
if (!(decades > 0 && decades < 700)) return []
const ticks = []
if (decades < 0.8) {
  const unit = 10 ** Math.floor(Math.log10((high - low) / 5))
  const step = unit * [1, 2, 5, 10].find((factor) => (high - low) / (factor * unit) <= 5)
  for (let i = 0; i <= 6; i++) ticks.push((Math.floor(low / step) + i) * step)
} else {
  const stride = Math.ceil(decades / 6)
  const leads = decades < 1.8 ? [1, 2, 5] : decades < 2.6 ? [1, 3] : [1]
  const first = stride * Math.floor(Math.log10(low) / stride)
  for (let power = first; power <= Math.log10(high); power += stride)
    ticks.push(...leads.map((lead) => Number(`${lead}e${power}`)))
}
return ticks.filter((tick) => tick >= low && tick <= high)
"""
_LABEL = """
const rounded = Number(tick.toPrecision(10))
if (ticks.every((other) => other > 0.00099 && other < 10001)) return String(rounded)
const [lead, power] = rounded.toExponential().split("e")
const raised = [...String(Number(power))].map((c) => "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"["-0123456789".indexOf(c)])
return `${lead == "1" ? "" : lead + "×"}10${raised.join("")}`
"""


def space_log_ticks(plot: Plot) -> None:
    """Put ticks and grid lines at 1, 2, 5, or at decades, whichever gives about five."""
    for axis, grid in ((plot.xaxis[0], plot.xgrid[0]), (plot.yaxis[0], plot.ygrid[0])):
        if isinstance(axis, LogAxis):
            grid.ticker = CustomJSTicker(major_code=_PLACES)
            axis.update(ticker=grid.ticker, formatter=CustomJSTickFormatter(code=_LABEL))
