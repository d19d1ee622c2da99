"""The options of the Study tab."""

import param

from fracviz.plots.study import LABELS

_COLUMNS = {label: name for name, label in LABELS.items()}


class StudyOptions(param.Parameterized):
    study_s = param.String("0.1:0.9:0.1", label="$s$")
    study_r = param.String("0.1:1.2:0.1", label="$r$")
    study_k = param.String("1", label="$k$")
    study_level = param.String("3:5", label="Levels")
    study_rule = param.String("greedy", label="Rules", doc="paper, greedy, or both: paper,greedy")
    study_x: param.Selector[str] = param.Selector(default="s", objects=_COLUMNS, label="against")
    study_y: param.Selector[str] = param.Selector(default="error", objects=_COLUMNS, label="Plot")
    study = param.Parameter(None, precedence=-1, doc="The rows of a study. No link carries them.")
