"""The theorems of `proofs/` as code. Nothing here imports `search`, and no float reaches a bound."""
