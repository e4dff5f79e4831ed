"""Two ocean drift models, on a current that goes round in a circle. Each takes Euler steps on one thread."""

import datetime

import numpy as np
import xarray as xr

from ._common import seconds

STEPS, _STEP_SECONDS = 100, 600


def east_north(places: np.ndarray, turn: float) -> tuple[np.ndarray, np.ndarray]:
    x, y = np.meshgrid(places, places)
    return -turn * y, turn * x


def opendrift_seconds(xy: np.ndarray, places: np.ndarray, turn: float) -> float:
    """``xy`` are the particles, and ``places`` the grid's lines, in metres; ``turn`` is radians a second."""
    from opendrift.models.oceandrift import OceanDrift
    from opendrift.readers.reader_netCDF_CF_generic import Reader

    start, degree = datetime.datetime(2026, 1, 1), 111_000
    velocities = {
        name: (("time", "lat", "lon"), np.stack([values] * 2), {"standard_name": f"{name}_sea_water_velocity"})
        for name, values in zip("xy", east_north(places, turn), strict=True)
    }
    data = xr.Dataset({f"v{name}": variable for name, variable in velocities.items()})
    data["time"] = [start, start + datetime.timedelta(days=9)]
    for axis, name in ("lon", "longitude"), ("lat", "latitude"):
        data[axis] = axis, places / degree, {"standard_name": name}
    model = OceanDrift(loglevel=50)
    model.set_config("general:use_auto_landmask", False)
    model.set_config("environment:constant:land_binary_mask", 0)
    model.add_reader(Reader(data))
    model.seed_elements(*(xy.T / degree), time=start)
    taken = seconds(lambda: model.run(steps=STEPS, time_step=_STEP_SECONDS, time_step_output=STEPS * _STEP_SECONDS))
    assert not np.allclose(model.elements.lon, xy[:, 0] / degree)
    return taken


def parcels_seconds(xy: np.ndarray, places: np.ndarray, turn: float) -> float:
    import parcels
    from parcels._datasets.structured.generated import simple_UV_dataset

    data = simple_UV_dataset(n_times=2, nz=1, ny=len(places), nx=len(places), mesh="flat")
    data["lon"].data = data["lat"].data = places
    data["U"].data[:], data["V"].data[:] = east_north(places, turn)
    particles = parcels.ParticleSet(parcels.FieldSet.from_sgrid_conventions(data, mesh="flat"), x=xy[:, 0], y=xy[:, 1])
    step = np.timedelta64(_STEP_SECONDS, "s")
    taken = seconds(
        lambda: particles.execute(parcels.kernels.AdvectionEE, step, runtime=STEPS * step, verbose_progress=False)
    )
    assert not np.allclose(particles.x, xy[:, 0])
    return taken
