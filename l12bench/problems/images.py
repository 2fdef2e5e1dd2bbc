"""Load a photograph as grey levels, or as red, green and blue, in [0, 1]."""

import re
from pathlib import Path

import numpy as np
import tifffile
from PIL import Image, ImageOps, TiffImagePlugin
from skimage import color, data, transform, util

from l12bench.common.checks import InputError
from l12bench.linalg import Array
from l12bench.operators.layout import require_image_fits

# These are inside scikit-image's wheel: none needs a download.
TUNING_PHOTOGRAPHS = ("camera", "coins", "astronaut")
HELD_OUT_PHOTOGRAPHS = ("chelsea", "coffee", "rocket", "brick", "gravel", "immunohistochemistry")
PHANTOM = "phantom"  # Shepp and Logan's
TUNING_PAGE, HELD_OUT_PAGE = "text", "page"  # handwriting, and print
SHIPPED_IMAGES = (*TUNING_PHOTOGRAPHS, *HELD_OUT_PHOTOGRAPHS, TUNING_PAGE, HELD_OUT_PAGE, PHANTOM)
IN_COLOUR = ("astronaut", "chelsea", "coffee", "rocket", "immunohistochemistry")


def load_image(image: str, size: int | str | None, colour: bool = False) -> Array:
    """A shipped image or a file: at its own size (None), N x N (N) or H x W ('HxW').

    In colour it has a third axis, of red, green and blue.
    """
    shape = parse_size(size)
    if colour and image in SHIPPED_IMAGES and image not in IN_COLOUR:
        raise InputError(f"image {image!r} is grey: {', '.join(IN_COLOUR)} are in colour")
    if image == PHANTOM:  # interpolation would blur its flat regions
        phantom = data.shepp_logan_phantom()
        return transform.resize(phantom, shape or phantom.shape, order=0, anti_aliasing=False)
    pixels = getattr(data, image)() if image in SHIPPED_IMAGES else _read(image)
    if colour and pixels.ndim == 2:
        raise InputError(f"image {image!r} is grey, and colour was asked for")
    require_image_fits((*(shape or pixels.shape[:2]), *[3] * colour))
    levels = _to_levels(pixels, colour)
    if not np.isfinite(levels).all():
        raise InputError(f"image {image!r} holds NaN or infinite values")
    if levels.min() < -1e-9 or levels.max() > 1 + 1e-9:
        levels = (levels - levels.min()) / (np.ptp(levels) or 1.0)
    return levels if shape in (None, levels.shape[:2]) else transform.resize(levels, shape)


def parse_size(size: int | str | None) -> tuple[int, int] | None:
    """The height and width that `size` asks for, if they fit in memory."""
    if size is None:
        return None
    match = re.fullmatch(r"([1-9]\d*)(?:x([1-9]\d*))?", str(size))
    if not match:
        raise InputError(f"size must be a positive integer, 'HEIGHTxWIDTH' or None, got {size!r}")
    shape = int(match[1]), int(match[2] or match[1])
    require_image_fits(shape)
    return shape


def _read(image: str) -> Array:
    path = Path(str(image)).expanduser()
    if not path.is_file():
        raise InputError(
            f"image must be one of {', '.join(SHIPPED_IMAGES)} or the path of a file, got {image!r}"
        )
    try:
        with Image.open(path) as opened:
            bits = getattr(opened, "tag_v2", {}).get(TiffImagePlugin.BITSPERSAMPLE, [8])
            if opened.mode in ("RGB", "RGBA") and max(bits) > 8:
                return tifffile.imread(path, key=0)  # Pillow would keep 8 of its 16 bits
            upright = ImageOps.exif_transpose(opened)
            if upright.mode == "I":
                return np.asarray(upright) / 65535
            if upright.mode.startswith(("I;16", "F")):
                return np.asarray(upright)
            is_grey = upright.mode in ("1", "L") and not upright.has_transparency_data
            return np.asarray(upright.convert("L" if is_grey else "RGBA"))
    except (OSError, ValueError, SyntaxError, Image.DecompressionBombError) as error:
        raise InputError(f"image {image!r} cannot be read: {error}") from None


def _to_levels(pixels: Array, colour: bool) -> Array:
    levels = util.img_as_float64(pixels.astype(pixels.dtype.newbyteorder("=")))
    if levels.ndim == 2:
        return levels
    opaque = color.rgba2rgb(levels) if levels.shape[2] == 4 else levels
    return opaque if colour else color.rgb2gray(opaque)
