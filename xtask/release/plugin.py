"""Makes the edition of the QGIS plugin that holds no program, as QGIS's plugin repository demands.

Usage: plugin.py PLUGIN.zip ADDRESS FOLDER

PLUGIN.zip is from `segproc qgis-plugin --without-program`. It gains the checksum of each archive
that `xtask/release/build` put in FOLDER, and the address at which that will be published.
"""

import hashlib
import json
import sys
import zipfile
from pathlib import Path


def main(plugin: str, address: str, folder: str) -> None:
    offers = {
        archive.name.removeprefix("segproc-").removesuffix(".tar.gz"): {
            "url": f"{address.rstrip('/')}/{archive.name}",
            "sha256": hashlib.sha256(archive.read_bytes()).hexdigest(),
        }
        # A platform's name has three parts or more, unlike the version in the source's.
        for archive in sorted(Path(folder).glob("segproc-*-*-*.tar.gz"))
    }
    if not offers:
        sys.exit(f"{folder} holds no segproc-PLATFORM.tar.gz; run xtask/release/build first")
    with zipfile.ZipFile(plugin, "a") as members:
        members.writestr("segproc_qgis/downloads.json", json.dumps(offers, indent=2))


if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    main(*sys.argv[1:])
