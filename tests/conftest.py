import os

from hypothesis import settings

# Many small matrices are slower with threads, and the same seed must give the same run.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
