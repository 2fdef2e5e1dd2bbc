import numpy as np
import pytest
import pywt
from helpers import dataset, objective
from PIL import Image


def test_each_column_of_the_coefficients_is_measured_by_one_matrix():
    data = dataset("wavelet_columns", size=256, delta=0.45).get_data()
    plane, _ = pywt.coeffs_to_array(pywt.wavedec2(data["image"], "sym8", "periodization", level=4))
    np.testing.assert_allclose(data["x_true"], plane, atol=1e-9)
    assert data["A"].shape == (115, 256) and data["A"].var() == pytest.approx(1 / 115, rel=0.03)
    noise = data["b"] - data["A"] @ plane
    assert noise.std() == pytest.approx(0.001, rel=0.03) and np.linalg.matrix_rank(noise) == 115


@pytest.mark.parametrize("size", [16, "9x14", "12x1", "2x12"])
def test_the_truth_scores_as_the_photograph(size):
    data, judge = dataset("wavelet_columns", size=size).get_data(), objective()
    assert judge.skip(**data) == (False, None)
    judge.set_data(**data)
    assert judge.evaluate_result(data["x_true"])["psnr"] > 150


def test_a_changed_file_is_another_problem(tmp_path):
    path, names = tmp_path / "photo.png", set()
    for width in (8, 900):
        Image.new("L", (width, 8)).save(path)
        names.add(str(dataset("wavelet_columns", image=str(path))))
    assert len(names) == 2 and all("image=photo.png" in name for name in names)


@pytest.mark.parametrize(
    ("name", "value"), [("delta", 0), ("sigma", -1), ("size", "big"), ("size", "1x12")]
)
def test_bad_parameters_are_named(name, value):
    assert f"{name} must be" in dataset("wavelet_columns", **{name: value}).get_data()["error"]
