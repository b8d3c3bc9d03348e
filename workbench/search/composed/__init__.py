"""Forms that compose: any factor may itself hold a sum, a ratio, a saturating term or a logarithm.

`trees` holds such a form and `model` computes it. `growing` and `pruning` propose its neighbours, `walk` follows the
best of those, and `writing` turns one into a formula.
"""
