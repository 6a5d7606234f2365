"""Writes the pictures beside it, and what Pillow reads from each. Needs Pillow, pypng and NumPy."""
import json
import pathlib

import numpy
import png
from PIL import Image, ImageOps

folder = pathlib.Path(__file__).parent
rows, columns = numpy.mgrid[0:5, 0:7]
colours = numpy.dstack([columns * 40, rows * 60, 250 - columns * 20 - rows * 25]).astype("uint8")
picture = Image.fromarray(colours)

picture.save(folder / "colour.png")
picture.quantize(16).save(folder / "palette-4-bit.png", bits=4)
picture.convert("1").save(folder / "grey-1-bit.png")
with open(folder / "grey-2-bit-interlaced.png", "wb") as file:
    png.Writer(7, 5, greyscale=True, bitdepth=2, interlace=True).write(file, ((rows + columns) % 4).tolist())
picture.save(folder / "baseline.jpg", quality=90)
picture.save(folder / "progressive.jpg", quality=90, progressive=True)
picture.convert("L").save(folder / "grey.jpg")
picture.convert("CMYK").save(folder / "inks.jpg", quality=95)
exif = Image.Exif()
for orientation in range(2, 9):
    exif[0x0112] = orientation
    picture.save(folder / f"orientation-{orientation}.jpg", exif=exif, optimize=True)
picture.save(folder / "orientation-8.png", exif=exif)

answers = {}
for path in sorted([*folder.glob("*.png"), *folder.glob("*.jpg")]):
    upright = ImageOps.exif_transpose(Image.open(path))
    bands = upright.convert("L" if upright.mode in ("1", "L") else "RGB").split()
    answers[path.name] = {"width": upright.width, "bands": [band.tobytes().hex() for band in bands]}
(folder / "answers.json").write_text(json.dumps(answers, indent=2) + "\n")
