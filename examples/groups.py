"""
Groups of columns
=================

Find which of 30 categorical factors affects the response. The four dummy columns of a factor form
a group, which is selected as a whole, so even its two small effects are kept.
"""

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd

import l12bench

rng = np.random.default_rng(0)
table = pd.DataFrame({f"factor{j}": rng.choice(list("abcd"), 80) for j in range(30)})
effects = {"a": 1.0, "b": -1.0, "c": 0.1, "d": -0.1}
b = 5 + table["factor3"].map(effects) + 0.2 * rng.standard_normal(80)
dummies = pd.get_dummies(table, dtype=float)

result = l12bench.recover(dummies, b, groups=[name.split("_")[0] for name in dummies])
print(pd.Series(result.x, dummies.columns).iloc[result.selected].round(2).to_string())
print(f"intercept {result.intercept:.2f}")

columns = dummies.columns.get_indexer([f"factor3_{level}" for level in effects])
plt.axvspan(columns[0] - 0.5, columns[-1] + 0.5, color="0.9", label="the columns of factor3")
plt.plot(columns, list(effects.values()), "o", ms=9, fillstyle="none", label="true effects")
plt.plot(result.x, ".", label="recovered")
plt.xlabel("dummy column")
plt.ylabel("coefficient")
plt.legend()
plt.show()
