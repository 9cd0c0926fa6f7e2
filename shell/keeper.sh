# POSIX sh. The parent of one component on another host. It takes the output and records the end,
# with or without a connection to the launcher.
# Usage: sh keeper.sh FOLDER LOG LIMIT KEEP    FOLDER/command is the shell text that starts the component.

folder=$1 log=$2 limit=$3 keep=$4
. "$LAUNCH_HELPERS/records.sh"

# A handler rather than "ignore", which the component would inherit.
shrug_off_signals() { trap : HUP INT TERM; }

run_component() {
  shrug_off_signals
  # Standard input is a FIFO that stays open and silent: some programs quit at its end.
  $(command -v setsid) sh -c '
    . "$LAUNCH_HELPERS/records.sh"
    (umask 077; readlink "/proc/$$/fd/2" >"$1/output")
    launch_record $$ "$1/pid"
    . "$1/command"' sh "$folder" 0<>"$folder/input" 2>&1
  status=$?
  if [ $status -gt 128 ] && signal=$(kill -l $status); then status=SIG$signal; fi
  umask 077
  echo "$status" >"$folder/exit.new" && mv -f "$folder/exit.new" "$folder/exit"
}

rotate() {
  age=$keep
  while [ "$age" -gt 1 ]; do
    mv -f "$log.$((age - 1))" "$log.$age"
    age=$((age - 1))
  done
  mv -f "$log" "$log.1"
}

# dd passes on each piece as it comes, and returns after at most 512 KiB.
copy_output() {
  shrug_off_signals
  umask 077
  while :; do
    if true >>"$log"; then target=$log; else target=/dev/null; fi
    summary=$(LC_ALL=C dd bs=4096 count=128 2>&1 >>"$target")
    case $?:$summary in 0:0+0* | 127:*) return ;; esac
    if [ $(($(wc -c <"$target"))) -ge "$limit" ]; then rotate; fi
  done
}

shrug_off_signals
launch_record $$ "$folder/keeper" || exit
run_component | copy_output
# While this process lives, the launcher may trust that the group is still the component's.
read -r group _ <"$folder/pid"
while kill -s 0 -- "-$group"; do sleep 1; done
