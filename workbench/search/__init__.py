"""The search for a correlation's form.

`gathering` fills the `pool` of candidate groups, with `leakage`, `regrouping` and `dimensions`, and `posing` settles
the rows and their weights, with `misprints` and `signs`. `exploration` walks through the `families` of `shapes` from
their `seeds`, then through `composed` forms, on the quick fits of `screening`. `physics` holds each to `conditions`.
`spellings` turns the best into formulas, and `confirmation` hands those to the fitting engine, which gives every
reported constant. `selection` and `chance` hold the rule that picks one. `resampling`, `flexible` and `parting` judge
it, and `discovery` puts it all together.
"""
