from fractions import Fraction

import numpy as np
import pytest
import voxplane

STAIRS = np.array([(x, y, (2 * x + y) // 7) for x in range(20) for y in range(20)])
OUTLIERS = np.array([(3, 3, 40), (9, 1, -30), (5, 17, 25)])


def test_a_plane_holds_exactly_its_inliers():
    points = np.r_[OUTLIERS, STAIRS]
    fit = voxplane.fit_plane(points)
    assert fit.normal == (-2, -1, 7)
    assert (fit.inliers, fit.upper_bound, fit.optimal) == (400, 400, True)
    assert all(isinstance(value, Fraction) for value in (*fit.normal, fit.lower, fit.upper))
    heights = points.astype(object) @ fit.normal
    held = np.flatnonzero((fit.lower <= heights) & (heights <= fit.upper))
    np.testing.assert_array_equal(fit.indices, held)


def test_planes_are_taken_in_turn_and_in_any_dimension():
    first, second = voxplane.fit_planes(np.r_[STAIRS, STAIRS[:100, ::-1] + 50], 2)
    assert first.inliers + second.inliers == 500
    assert second.points == second.inliers
    line = voxplane.fit_hyperplane(STAIRS[::20, ::2], Fraction(6, 7), method="sweep")
    assert (line.normal, line.inliers) == ((-2, 7), 20)


def test_real_points_need_a_grid():
    with pytest.raises(ValueError, match="grid"):
        voxplane.fit_plane(STAIRS / 10)
    fit = voxplane.fit_plane(STAIRS / 10, grid=0.1)
    assert (fit.inliers, fit.upper - fit.lower) == (400, Fraction(6, 10))


def test_a_blurred_piece_is_accepted_exactly():
    fit = voxplane.fit_blurred(STAIRS, "6/7", norm="linf")
    assert fit.accepted
    assert fit.width == pytest.approx(6 / 7)
    assert not voxplane.fit_blurred(STAIRS, "0.857", norm="linf").accepted


def test_an_annulus_finds_a_circle():
    turn = np.linspace(0, 2 * np.pi, 60, endpoint=False)
    ring = np.rint(np.c_[40 + 25 * np.cos(turn), 30 + 25 * np.sin(turn)])
    fit = voxplane.fit_annulus(np.r_[ring, [(40, 30), (41, 28)]], 2)
    assert (fit.inliers, fit.optimal, fit.width) == (60, True, 2)
    np.testing.assert_allclose([*map(float, fit.center), float(fit.radius)], [40, 30, 25], atol=1)


def test_bad_arguments_are_refused():
    with pytest.raises(ValueError, match="exact"):
        voxplane.fit_plane(STAIRS, method="ransac")
    with pytest.raises(ValueError, match="fit_hyperplane"):
        voxplane.fit_plane(STAIRS[:, :2])
    with pytest.raises(TypeError, match="margin"):
        voxplane.fit_plane(STAIRS, margin=3)
