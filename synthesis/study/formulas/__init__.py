"""The formulas that a user writes in a study (the input file): their parsing, evaluation and dimensional analysis.

`parsing` gives a `formula`, which `operations` evaluates. Its dimensions are inferred and checked first. It is then
expanded into `monomials` and searched for two mistakes that dimensions can't show: revolutions taken for radians
(`angle_balance`), and unit conversions hidden in its numbers (`conversion_factors`). `advice` words the findings.
"""
