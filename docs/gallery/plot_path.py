"""
Choosing the columns of a table
===============================

The diabetes data of Efron, Hastie, Johnstone and Tibshirani (2004) have ten columns. The plot shows
the least-squares coefficients of the best subset that was found of each size.
"""

import matplotlib.pyplot as plt
from sklearn.datasets import load_diabetes

import hbot

table = load_diabetes()
found = hbot.recover(table.data, table.target, intercept=True, shrink=False)

figure, axes = plt.subplots(figsize=(7, 3.5), layout="constrained")
for name, coefficients in zip(table.feature_names, found.path_x.toarray(), strict=True):
    axes.plot(list(found.path), coefficients, ".-", label=name)
axes.axvline(found.k, color="black", ls=":", label="chosen k")
axes.set(xlabel="number of columns, k", ylabel="coefficient")
figure.legend(loc="outside right center")
