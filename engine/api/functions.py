"""The commands as Python functions."""

from engine.api.commands.basin import basin as _basin
from engine.api.commands.check import check as _check
from engine.api.commands.disaggregate import disaggregate as _disaggregate
from engine.api.commands.downscale import downscale as _downscale
from engine.api.commands.drought import drought as _drought
from engine.api.commands.fill import fill as _fill
from engine.api.commands.fit import fit as _fit
from engine.api.commands.flow import flow as _flow
from engine.api.commands.gauges import gauges as _gauges
from engine.api.commands.generate import generate as _generate
from engine.api.commands.idf import idf as _idf
from engine.api.commands.interpolate import interpolate as _interpolate
from engine.api.commands.project import project as _project
from engine.api.commands.read import read as _read

basin = _basin.python_function()
check = _check.python_function()
disaggregate = _disaggregate.python_function()
downscale = _downscale.python_function()
drought = _drought.python_function()
fill = _fill.python_function()
fit = _fit.python_function()
flow = _flow.python_function()
gauges = _gauges.python_function()
generate = _generate.python_function()
idf = _idf.python_function()
interpolate = _interpolate.python_function()
project = _project.python_function()
read = _read.python_function()
