# shellcheck shell=sh disable=SC2154  # a part of bin/lmp, where the host has the MPICH in $mpich
export LD_LIBRARY_PATH="$mpich/lib${LD_LIBRARY_PATH:+:$LD_LIBRARY_PATH}"

# A rank that waits keeps its core. With more ranks than cores that takes many times as long.
if [ "${MPI_LOCALNRANKS:-1}" -gt 1 ] && [ "$MPI_LOCALNRANKS" -gt "$(OMP_NUM_THREADS='' nproc)" ]; then
  export MPIR_CVAR_CH4_PROGRESS_THROTTLE=1 MPIR_CVAR_CH4_PROGRESS_THROTTLE_NO_PROGRESS_COUNT=2
fi

# Open MPI's mpirun cannot join such ranks. So on one machine its first process starts them anew,
# free of the core that it was bound to, and the others leave. Elsewhere the plugin refuses.
ranks=${OMPI_COMM_WORLD_SIZE:-1}
if [ "$ranks" -gt 1 ] && [ "$ranks" = "${OMPI_COMM_WORLD_LOCAL_SIZE:-}" ] &&
  [ -z "${POWDERPRESS_SEPARATE_RUNS:-}" ] && [ -x "$mpich/bin/mpiexec" ]; then
  [ "$OMPI_COMM_WORLD_RANK" = 0 ] || exit 0
  # shellcheck disable=SC2046  # a word for each name
  unset $(env | sed -En 's/^((OMPI|PMIX)_[A-Za-z0-9_]*)=.*/\1/p')
  cores=$(sed -n 's/^Cpus_allowed_list:[[:space:]]*//p' "/proc/$PPID/status")
  exec taskset -c "$cores" "$mpich/bin/mpiexec" -launcher fork -n "$ranks" "$0" "$@"
fi
