import numpy as np
import pytest
import shapely
from helpers import dense, grid_of
from hypothesis import given, settings
from hypothesis import strategies as st

corners = st.tuples(st.floats(-40, 40), st.floats(-40, 40)) | st.tuples(st.integers(-40, 40), st.integers(-40, 40))
tangles = (
    st.lists(corners, min_size=3, max_size=9, unique=True)
    .map(lambda ring: shapely.set_precision(shapely.make_valid(shapely.Polygon(ring), method="structure"), 1e-3))
    .filter(lambda shape: shape.area > 5 and shape.geom_type in ("Polygon", "MultiPolygon"))
    .map(lambda shape: shapely.set_precision(shape, 0))
)


def cell_boxes(grid):
    rows, columns = np.indices(grid.mesh.locate_all()[0].shape)
    (x, y), half = grid.centres(rows, columns), grid.cell_size / 2
    return shapely.box(x - half, y - half, x + half, y + half)


@settings(max_examples=15)
@given(tangles, st.sampled_from([1, 1.5, 2]))
def test_fractions_are_the_area_of_each_cell_inside_the_polygon(water, cell_size):
    grid = grid_of(water, cell_size)
    exact = shapely.area(shapely.intersection(cell_boxes(grid), water)) / cell_size**2
    np.testing.assert_allclose(
        dense(grid.mesh, grid.mesh.constant(1)) * dense(grid.mesh, grid.mesh.fraction), exact, atol=1.1e-4
    )


def test_faces_are_the_length_inside_the_polygon_capped_by_the_smaller_cell():
    water = shapely.Point(30.3, 33.1).buffer(36, 3).difference(shapely.Point(26.2, 37.4).buffer(5.1, 1))
    grid = grid_of(water)
    fraction, (west, north) = dense(grid.mesh, grid.mesh.fraction), grid.mesh.faces_at(*grid.mesh.locate_all())
    left, bottom, right, top = np.moveaxis(shapely.bounds(cell_boxes(grid)), -1, 0)
    for faces, axis, end in ((west, 1, (left, bottom)), (north, 0, (right, top))):
        edges = shapely.linestrings(np.stack([np.stack([left, top], -1), np.stack(end, -1)], -2))
        cap = 4 * np.minimum(fraction, np.roll(fraction, 1, axis))
        np.testing.assert_allclose(faces, np.minimum(shapely.length(edges & water), cap), atol=1e-5)
    assert grid.mesh.stiffness <= 16.001


def test_cell_edges_lie_on_whole_multiples_of_the_cell_size():
    grid = grid_of(shapely.box(101.3, 207.9, 140.1, 230.2), 2.5)
    assert (grid.west, grid.north) == (100, 232.5)


def test_a_long_diagonal_river_stores_only_the_tiles_along_it():
    river = shapely.LineString([(0, 0), (50_000, 50_000)]).buffer(5)
    mesh = grid_of(river).mesh
    assert len(mesh) < 4 * 50_000 / 32
    assert mesh.area_m2 == pytest.approx(river.area, rel=1e-5)


def test_the_share_inside_an_area_adds_up_to_the_water_that_it_covers():
    water, mat = shapely.Point(0, 0).buffer(150), shapely.Point(90, 20).buffer(110)
    grid = grid_of(water)
    assert grid.mesh.total(grid.share_inside(mat)) == pytest.approx((water & mat).area, rel=1e-6)
    assert len(grid.share_inside(water.buffer(1)).planes) == 0
