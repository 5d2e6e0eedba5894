import os

from hypothesis import HealthCheck, settings

# SymPy is an independent reference only when it does not compute with FLINT.
os.environ["SYMPY_GROUND_TYPES"] = "python"
os.environ["MPLBACKEND"] = "Agg"

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=40,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")
