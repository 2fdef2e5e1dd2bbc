# benchopt run /absolute/path --parallel-config configs/parallel/slurm.yml
# One array task for each solver, problem and draw.
backend: submitit
slurm_time: "00:30:00"
slurm_cpus_per_task: 2
slurm_mem: 4G
slurm_array_parallelism: 50
# slurm_partition: NAME
# slurm_account: NAME
