"""All that a controller or an objective of your own needs. The manual's page is plugins.md."""

from isc_core.model.maths import (
    Record,
    Value,
    clip,
    cos,
    exp,
    floor,
    log,
    maximum,
    minimum,
    power,
    sin,
    sqrt,
    tanh,
    where,
)
from isc_core.parameters import Parameter
from isc_core.plugins.bases import Controller, Objective, SeekingController, slider
from isc_core.plugins.files import load
from isc_core.plugins.mistakes import PluginError
from isc_core.plugins.registering import register, unregister

__all__ = [
    "Controller",
    "Objective",
    "Parameter",
    "PluginError",
    "Record",
    "SeekingController",
    "Value",
    "clip",
    "cos",
    "exp",
    "floor",
    "load",
    "log",
    "maximum",
    "minimum",
    "power",
    "register",
    "sin",
    "slider",
    "sqrt",
    "tanh",
    "unregister",
    "where",
]
