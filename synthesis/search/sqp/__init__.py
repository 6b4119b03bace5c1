"""The local search: sequential quadratic programming (SQP) in a trust region, with finite differences."""
