"""The one table of satellite products: their bands, scales, offsets and masks.

It serves downloads, Earth Engine's exports and the loaders of STAC catalogues alike, since all of them keep either the
product's own names for its bands or their common names. Names are in lower case here, without a leading zero.
"""

import re
from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

import numpy as np


@dataclass(frozen=True)
class MaskKind:
    """A band that says which pixels can be used."""

    is_clear: Callable[[np.ndarray], np.ndarray]
    """Tells from the band's codes, as whole numbers, which pixels can be used."""
    code_for_no_data: int = 0
    """What a pixel without data counts as. Some exports mark the code of a clear sky, 0, as no data."""
    adds_to_others: bool = False
    """Whether it is used beside another mask, and not only for want of a better one."""
    shows_cloud: bool = True


MASKS = {
    "scl": MaskKind(lambda code: np.isin(code, (2, 4, 5, 6, 7))),  # dark, vegetation, bare, water, unclassified
    "qa_pixel": MaskKind(lambda bits: bits & 0b111111 == 0, 1),  # no fill, cloud's edge, cirrus, cloud, shadow or snow
    "qa60": MaskKind(lambda bits: bits & (0b11 << 10) == 0),  # no cloud or cirrus
    "fmask": MaskKind(lambda bits: bits & 0b11111 == 0, 1),  # no cirrus, cloud, cloud's edge, shadow or snow
    "udm2": MaskKind(lambda clear: clear == 1),  # its first band
    "msk_classi_opaque": MaskKind(lambda cloud: cloud == 0, adds_to_others=True),
    "msk_classi_cirrus": MaskKind(lambda cloud: cloud == 0, adds_to_others=True),
    "datamask": MaskKind(lambda has_data: has_data != 0, adds_to_others=True, shows_cloud=False),
    "": MaskKind(lambda cloud: cloud == 0),
}
"""The kinds of mask by their bands' names, best first. In the user's own, which has no name, all but 0 is cloud."""


@dataclass(frozen=True)
class Product:
    """One row of the table. A stored whole number stands for a reflectance of number × scale + offset."""

    name: str
    red: tuple[str, ...]
    """The names of its red band, best first."""
    nir: tuple[str, ...]
    scale: float | None = 1e-4
    """The scale, or None if the product's numbers are no reflectance."""
    offset: float = 0
    in_file_name: str = "(?!)"
    """A pattern that the names of its files match."""
    own_bands: str = ""
    """Bands that tell it from the rows below it."""


SENTINEL_2 = Product(
    "Sentinel-2",
    ("b4", "red"),
    ("b8", "nir", "b8a", "nir08"),
    in_file_name=r"S2[A-D]_|(?i:sentinel)",
    own_bands="b8 b8a scl qa60 msk_classi_opaque",
)
"""Its offset depends on the scene's processing baseline."""
LANDSAT_8 = Product(
    "Landsat 8-9",
    ("b4", "red"),
    ("b5", "nir08", "nir"),
    2.75e-5,
    -0.2,
    r"(?<![A-Z])(L[COTE]0?[89](?!\d)|L0[89]\.00)",
    "sr_b6 st_b10 sr_qa_aerosol",
)
LANDSAT_4 = replace(
    LANDSAT_8,
    name="Landsat 4-7",
    red=("b3", "red"),
    nir=("b4", "nir08", "nir"),
    in_file_name=r"(?<![A-Z])(L[COTE]0?[4-7](?!\d)|L0[4-7]\.00)",
    own_bands="st_b6 sr_cloud_qa sr_atmos_opacity b6_vcid_1",
)
HLS_S30 = Product("HLS S30", ("b4", "red"), ("b8a", "nir08", "b8", "nir"), in_file_name=r"HLS\.?S30")
HLS_L30 = Product("HLS L30", ("b4", "red"), ("b5", "nir08", "nir"), in_file_name=r"HLS\.?L30")
PLANETSCOPE = Product("PlanetScope", ("red",), ("nir",), in_file_name=r"AnalyticMS(_8b)?_SR")
UNKNOWN = Product("", ("red",), ("nir", "nir08"))
_BY_FILE_NAME = (
    HLS_S30,
    HLS_L30,
    replace(LANDSAT_8, scale=2e-5, offset=-0.1, in_file_name=r"L[COTE]0?[89]_L1(TP|GT|GS)_"),
    replace(LANDSAT_4, scale=None, in_file_name=r"L[COTE]0?[4-7]_L1(TP|GT|GS)_"),
    LANDSAT_8,
    LANDSAT_4,
    PLANETSCOPE,
)
PLANETSCOPE_BANDS = {4: {"red": 3, "nir": 4}, 8: {"red": 6, "nir": 8}}
"""By the number of bands, for files that do not name them."""

_OTHER_BANDS = "sr_qa_aerosol|sr_cloud_qa|sr_atmos_opacity|b6_vcid_1"
BAND_NAME = re.compile(
    rf"(?<![a-z\d])((?:s[rt]_)?b\d\d?a?|red|nir(?:08)?|{_OTHER_BANDS}|{'|'.join(filter(None, MASKS))})"
    r"(?:_[126]0m)?(?:_\(raw\))?(?=$|(?:_[a-z]{2})?_(?:doy)?\d{7}\w*_aid\d+)",
    re.I,
)
"""A band's name at the end of a file's name or of a description. NASA's AppEEARS puts a date after it."""


def band_name(text: str) -> str | None:
    """Find a band's name in a file's name, a variable's name or a description."""
    found = BAND_NAME.search(text)
    return re.sub(r"\bb0|(?<=_)b0", "b", found[1].lower()) if found else None


def landsat_by_mask(codes: np.ndarray) -> Product | None:
    """Tell the Landsats apart by QA_PIXEL. Only 8 and 9 rate cirrus, in its top two bits."""
    codes = codes[(codes > 1) & (codes < 65535) & (codes % 1 == 0)]
    if not codes.size:
        return None
    return LANDSAT_8 if np.median(codes) >= 2**14 else LANDSAT_4


def identify(file_name: str, bands: Collection[str], by_mask: Product | None = None) -> tuple[Product, str]:
    """Tell which product a scene is.

    Args:
        file_name: The name of one of its files, after that of its folder.
        bands: The names of its bands.
        by_mask: What its QA_PIXEL says, if that was looked at.

    Returns:
        The product; and the name of another that it might be, whose bands would differ, or else nothing.
    """
    named = next((product for product in _BY_FILE_NAME if re.search(product.in_file_name, file_name)), None)
    if named is not None:
        return named, ""
    plain = {re.sub("^s[rt]_", "", band) for band in bands}
    if "fmask" in plain:
        return (HLS_S30 if plain & {"b8", "b8a"} else HLS_L30), ""
    says_sentinel = bool(plain & {"b8a", "b12", "scl", "qa60"} or re.search(SENTINEL_2.in_file_name, file_name))
    # Band 8 of Landsat is panchromatic. Sentinel-2 has bands 10 and 11 too, but then also 8A and 12.
    says_landsat = (
        "qa_pixel" in plain or plain != set(bands) or (not says_sentinel and bool(plain & {"b10", "b6_vcid_1"}))
    )
    if says_landsat:
        by_bands = [product for product in (LANDSAT_8, LANDSAT_4) if set(bands) & set(product.own_bands.split())]
        if by_bands:
            return by_bands[0], ""
        if "b10" in plain or "b3" not in plain:
            return LANDSAT_8, ""
        if by_mask is not None:
            return by_mask, ""
        return (LANDSAT_8, LANDSAT_4.name) if "b5" in plain else (LANDSAT_4, "")
    if says_sentinel or plain & set(SENTINEL_2.own_bands.split()):
        return SENTINEL_2, LANDSAT_8.name if not says_sentinel and {"b5", "b8"} <= plain else ""
    return UNKNOWN, ""
