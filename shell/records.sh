# POSIX sh. Reads and writes the records of processes: a pid and its start time, so that a reused pid
# is never taken for the process that had it. The launcher writes the same form on its own host.

launch_boot=
if [ -r /proc/sys/kernel/random/boot_id ]; then
  # Not `read`: this file yields nothing to a shell that takes one byte at a time.
  launch_boot=$(cut -c 1-8 /proc/sys/kernel/random/boot_id)
fi

# launch_started PID: sets launch_stamp, or fails if there is no such process.
launch_started() {
  if [ -r /proc/self/stat ]; then
    { read -r launch_stamp <"/proc/$1/stat"; } 2>/dev/null || return 1
    set -- ${launch_stamp##*) }
    launch_stamp=$launch_boot-${20}
  else
    set -- $(LC_ALL=C TZ=UTC ps -o stat= -o lstart= -p "$1")
    launch_stamp=${2-}-${3-}-${4-}-${5-}-${6-}
  fi
  case ${1:-Z} in Z* | X*) return 1 ;; esac
}

# launch_record PID FILE
launch_record() {
  launch_started "$1" && (umask 077 && echo "$1 $launch_stamp" >"$2.new") && mv -f "$2.new" "$2"
}

# launch_lives FILE: sets launch_pid, and succeeds if the recorded process still runs.
launch_lives() {
  { read -r launch_pid launch_recorded <"$1"; } 2>/dev/null &&
    launch_started "$launch_pid" && [ "$launch_stamp" = "$launch_recorded" ]
}

# launch_lock PATH: waits until this shell alone holds PATH. Remove PATH to let go.
launch_lock() {
  launch_started $$
  launch_holder="$$ $launch_stamp"
  until ln -s "$launch_holder" "$1" 2>/dev/null; do
    [ -w "${1%/*}" ] || return 1
    set -- "$1" $(readlink "$1")
    if [ $# = 3 ] && ! { launch_started "$2" && [ "$launch_stamp" = "$3" ]; }; then
      rm -f "$1"
    else
      sleep 0.05
    fi
  done
}
