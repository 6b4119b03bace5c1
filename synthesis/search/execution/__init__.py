"""Where the evaluations of a search run and are kept: Dask workers, checkpoints and the journal of Optuna trials."""
