"""segproc in QGIS: a Processing provider that runs the segproc program.

It never imports the Python package. pip inside QGIS can break other plugins, some builds of QGIS
refuse outside extension modules, and a process can be cancelled.
"""

from __future__ import annotations

from qgis.core import QgsApplication

from .provider import Provider


class Plugin:
    def __init__(self) -> None:
        self.provider: Provider | None = None

    def initProcessing(self) -> None:
        if self.provider is None:
            self.provider = Provider()
            QgsApplication.processingRegistry().addProvider(self.provider)

    def initGui(self) -> None:
        self.initProcessing()

    def unload(self) -> None:
        if self.provider is not None:
            QgsApplication.processingRegistry().removeProvider(self.provider)
            self.provider = None


def classFactory(interface: object) -> Plugin:
    return Plugin()
