# benchopt run /absolute/path --parallel-config configs/parallel/dask.yml
# This joins a running scheduler. Give each worker one thread: `dask worker ADDRESS --nthreads 1`.
backend: dask
dask_address: 127.0.0.1:8786
