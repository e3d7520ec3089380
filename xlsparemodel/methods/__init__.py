"""The forecasting methods, behind one interface."""

from xlsparemodel.methods.auto import Auto
from xlsparemodel.methods.classic import Classic
from xlsparemodel.methods.interface import Method

METHODS: dict[str, Method] = {"auto": Auto(), "classic": Classic()}
