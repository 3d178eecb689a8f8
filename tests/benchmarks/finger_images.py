"""What the checks on a fingerprint image make of real ones: as they are, inverted, and mislabelled.

python tests/benchmarks/finger_images.py [N]    # the changed forms are tried on every Nth image; 5 by default
"""

import io
import sys
from collections import Counter
from contextlib import suppress
from pathlib import Path

from PIL import Image, ImageOps

sys.path.insert(0, str(Path(__file__).parents[1]))

from sidkit_core.errors import UnusableFinger
from sidkit_host import fingerprints
from sidkit_host.fingerprints.ridges import Ridges
from support.needs import data_folder


def noticed(image, scale=1, stated=None):
    """Return the pixels as they are read, and the codes of the warnings."""
    file, warnings = io.BytesIO(), []
    size = round(image.width * scale), round(image.height * scale)
    image.resize(size, Image.Resampling.LANCZOS).save(
        file, "PNG", compress_level=0, dpi=stated and (stated,) * 2
    )
    return fingerprints.pixels(file.getvalue(), warnings=warnings), {notice.code for notice in warnings}


def main(every):
    paths = sorted(data_folder().glob("fingers/*/*.png"))
    right, tried = Counter(), 0
    for number, path in enumerate(paths):
        name, image = f"{path.parent.name}/{path.name}", Image.open(path)
        dpi = image.info["dpi"][0]
        pixels, codes = noticed(image, stated=dpi)
        if codes:
            print(f"{name}: wrongly {', '.join(codes)}")
        if not Ridges(pixels).fills_image:  # the others are taken for fingers without a second look
            try:
                fingerprints.template(pixels)
            except UnusableFinger as error:
                print(f"{name}: refused as {error.code}")
        if number % every == 0:
            tried += 1
            right["inverted"] += "inverted" in noticed(ImageOps.invert(image), stated=dpi)[1]
            for true, stated in ((250, None), (1000, None), (500, 300), (500, 1000)):
                with suppress(UnusableFinger):  # refused, which does not put it right
                    found = noticed(image, true / dpi, stated)[0]
                    right[f"{true} dpi, stated as {stated}"] += abs(found.shape[1] - pixels.shape[1]) <= 2
    print(f"{len(paths)} images as they are; of {tried} changed, these were put right:")
    for form, count in right.items():
        print(f"  {form}: {count} ({count / tried:.0%})")


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else 5)
