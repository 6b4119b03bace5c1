"""The `synth` command: one thin module for each subcommand.

Each imports the engine inside its function, so that `--help` answers at once.
"""
