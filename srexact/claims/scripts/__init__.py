"""The lemmas behind each general claim, with the hints from which ``prover`` finds their proofs."""
