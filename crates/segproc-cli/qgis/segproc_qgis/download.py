"""Fetching the program, for the edition of the plugin that may not hold it."""

from __future__ import annotations

import hashlib
import io
import json
import platform
import tarfile

from qgis.core import (
    QgsBlockingNetworkRequest,
    QgsProcessingContext,
    QgsProcessingException,
    QgsProcessingFeedback,
)
from qgis.PyQt.QtCore import QUrl
from qgis.PyQt.QtNetwork import QNetworkRequest

from . import program
from .algorithm import Described
from .flags import Values

_MACHINES = {"amd64": "x86_64", "arm64": "aarch64"}
_SYSTEMS = {"Linux": "unknown-linux-gnu", "Darwin": "apple-darwin", "Windows": "pc-windows-msvc"}


def this_platform() -> str:
    """As Rust names it."""
    machine = platform.machine().lower()
    return f"{_MACHINES.get(machine, machine)}-{_SYSTEMS.get(platform.system(), 'other')}"


class Download(Described):
    NAME = "download"
    TITLE = "Download the segproc program"
    HELP = (
        "The other algorithms run the segproc program. This fetches it once, checks it against the "
        "checksum that came with the plugin, and keeps it in the plugin's folder."
    )

    def initAlgorithm(self, configuration: Values | None = None) -> None:
        pass

    def processAlgorithm(
        self, parameters: Values, context: QgsProcessingContext, feedback: QgsProcessingFeedback
    ) -> Values:
        offer = json.loads(program.DOWNLOADS.read_text(encoding="utf-8")).get(this_platform())
        if offer is None:
            raise QgsProcessingException(
                f"There is no download for {this_platform()}; build segproc from its source."
            )
        feedback.pushInfo(f"Fetching {offer['url']}")
        archive = _fetch(offer["url"], feedback)
        if hashlib.sha256(archive).hexdigest() != offer["sha256"]:
            raise QgsProcessingException(
                f"{offer['url']} is not the file that this plugin was made for, and was not "
                "installed. Try again, or update the plugin."
            )
        _install(archive)
        feedback.pushInfo(f"Installed {program.BUNDLED}")
        return {}


def _fetch(address: str, feedback: QgsProcessingFeedback) -> bytes:
    """Through QGIS, which knows the user's proxy."""
    request = QgsBlockingNetworkRequest()
    outcome = request.get(QNetworkRequest(QUrl(address)), forceRefresh=True, feedback=feedback)
    if outcome != QgsBlockingNetworkRequest.ErrorCode.NoError:
        raise QgsProcessingException(f"{address} cannot be fetched: {request.errorMessage()}")
    return bytes(request.reply().content())


def _install(archive: bytes) -> None:
    with tarfile.open(fileobj=io.BytesIO(archive)) as members:
        for name in ("THIRD-PARTY.txt", program.FILE_NAME):
            content = members.extractfile(f"segproc/{name}")
            if content is None:
                raise QgsProcessingException(f"The download lacks {name}; update the plugin.")
            # Half a program must never be found.
            partial = program.PLUGIN_FOLDER / f"{name}.partial"
            partial.write_bytes(content.read())
            partial.replace(program.PLUGIN_FOLDER / name)
