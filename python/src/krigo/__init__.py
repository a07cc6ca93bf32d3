"""Maps with honest uncertainty from scattered measurements, by kriging and IDW.

`run`, `fit` and `cv` take a file, a frame or an xarray object, and the keys of a job as arguments. `Kriging` and `IDW`
follow scikit-learn's conventions. The work is done by the krigo program, in a child process.
"""

from importlib.metadata import version as _version

from ._calls import cv, fit, run
from ._estimators import IDW, Kriging
from ._fit import Fit
from ._scores import Scores
from ._voice import KrigoWarning

__all__ = ["IDW", "Fit", "Kriging", "KrigoWarning", "Scores", "cv", "fit", "run"]
__version__ = _version("krigo")

# Pickles and tracebacks then hold the public names, which stay.
for _name in __all__:
    globals()[_name].__module__ = __name__
