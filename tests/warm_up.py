"""Compile the samplers into the user's cache, which all test processes share."""

from oilcast.config.run import Config
from oilcast.plan.registry import build_model

if __name__ == "__main__":
    for name in ("sv-1", "robust_var-1"):
        build_model(name, Config()).compile()
