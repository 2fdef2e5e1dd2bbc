"""
A table, with scikit-learn
==========================

Find which of a table's 120 columns explain its response, from 60 rows. The columns have different
units, and one row is wrong. `SparseRegressor` needs no scaling, and sets that row aside.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

from l12bench import SparseRegressor

rng = np.random.default_rng(0)
table = pd.DataFrame(
    rng.standard_normal((60, 120)) * 10 ** rng.uniform(-2, 2, 120),
    columns=[f"sensor_{j}" for j in range(120)],
)
signal = table[["sensor_3", "sensor_40", "sensor_77"]].pipe(lambda part: part / part.std())
response = 20 + signal @ [1.0, -2.0, 1.5] + 0.05 * rng.standard_normal(60)
response[17] += 30

model = SparseRegressor().fit(table, response)
for name, j in zip(model.selected_features(), model.selected_, strict=True):
    print(f"{name:10} {model.coef_[j]:9.3g} +- {model.recovery_.uncertainty[j]:.1g}")
print(f"intercept {model.intercept_:.1f}, outliers {model.recovery_.outliers}")

predicted, outliers = model.predict(table), model.recovery_.outliers
plt.plot(predicted, response, ".", label="rows of the table")
plt.plot(predicted[outliers], response.iloc[outliers], "o", ms=11, mfc="none", label="set aside")
plt.xlabel("response predicted from the three selected sensors")
plt.ylabel("measured response")
plt.legend()
plt.show()
