# benchopt run /absolute/path --parallel-config configs/parallel/dask.yml
# This joins a running scheduler. Without dask_address, -j N starts N workers on this machine.
backend: dask
dask_address: 127.0.0.1:8786
