# POSIX sh. The launcher's end of an ssh connection: it sends calls of these functions to standard input.
# LAUNCH_HELPERS and LAUNCH_RECORDS are set. KEY names a component's folder of records.

. "$LAUNCH_HELPERS/records.sh"
setsid=$(command -v setsid)
jobs=$LAUNCH_RECORDS/../jobs.$$
mkdir -p -m 700 "$jobs"
trap 'for job in "$jobs"/*; do cancel "${job##*/}"; done; rm -rf "$jobs"' EXIT
trap exit HUP PIPE TERM

# ask ID FUNCTION ARGUMENT...: the function's output, then a line that ends the answer.
ask() {
  request=$1
  shift
  "$@" </dev/null 2>&1
  printf '\n@rsb-launch %s %s\n' "$request" $?
}

show() {
  line=
  { read -r line <"$LAUNCH_RECORDS/$1/$2"; } 2>/dev/null
  printf '%s %s\n' "$2" "$line"
}

# inspect KEY
inspect() {
  show "$1" keeper
  if launch_lives "$LAUNCH_RECORDS/$1/pid"; then echo "living $launch_pid"; fi
  if launch_lives "$LAUNCH_RECORDS/$1/keeper"; then echo "kept $launch_pid"; fi
  show "$1" exit
}

recorded() {
  for file in "$LAUNCH_RECORDS"/*/keeper; do
    file=${file%/*}
    if [ -d "$file" ]; then printf 'key %s\n' "${file##*/}"; fi
  done
}

# Not with "&" where it can be helped: that makes everything below ignore SIGINT for good.
detach() {
  if [ -n "$setsid" ]; then
    # The second one finds that it leads a group already, so it forks and returns.
    "$setsid" "$setsid" "$@"
  else
    "$(command -v bash || echo sh)" -c 'set -m; "$@" &' sh "$@"
  fi </dev/null >/dev/null 2>&1
}

start_keeper() {
  folder=$1 log=$3
  if [ -L "$log" ] || { [ -e "$log" ] && [ ! -O "$log" ]; }; then
    echo "The log $log is a link or belongs to another user. Remove it."
    return 1
  fi
  (
    umask 077
    rm -f "$folder/pid" "$folder/exit" "$folder/input"
    mkdir -p "${log%/*}" && mkfifo "$folder/input" && printf '%s\n' "$2" >"$folder/command"
  ) || return
  detach sh "$LAUNCH_HELPERS/keeper.sh" "$folder" "$log" "$4" "$5"
  tries=500
  until [ -s "$folder/pid" ] || [ $((tries -= 1)) = 0 ]; do sleep 0.02; done
  [ -s "$folder/pid" ] || { echo "Its keeper did not start." && false; }
}

# launch KEY SCRIPT LOG LIMIT KEEP: does nothing if it runs, as when an earlier connection started it.
launch() {
  folder=$LAUNCH_RECORDS/$1
  shift
  mkdir -p -m 700 "$folder" && launch_lock "$folder/lock" || return
  launch_lives "$folder/pid" || start_keeper "$folder" "$@"
  result=$?
  rm -f "$folder/lock"
  return $result
}

# survey KEY MARKER: the component's records, all processes, and the traces that they bear.
survey() {
  for name in keeper pid output; do show "$1" $name; done
  if [ -r /proc/self/stat ]; then
    cat /proc/[0-9]*/stat 2>/dev/null | awk -v boot="$launch_boot" '
      { pid = $1; sub(/.*\) /, ""); if ($1 !~ /[ZX]/) print "process", pid, $2, $3, boot "-" $20 }'
    grep -l "$2=" /proc/[0-9]*/environ 2>/dev/null | awk -F / '{ print "marked", $3 }'
    ls -l /proc/[0-9]*/fd/1 2>/dev/null | awk '$NF ~ /^pipe:/ { split($(NF - 2), path, "/"); print "prints", path[3], $NF }'
  else
    LC_ALL=C TZ=UTC ps -A -o pid= -o ppid= -o pgid= -o stat= -o lstart= |
      awk '$4 !~ /^Z/ { print "process", $1, $2, $3, $5 "-" $6 "-" $7 "-" $8 "-" $9 }'
    ps axeww -o pid= -o command= | awk -v name="$2" 'index($0, " " name "=") { print "marked", $1 }'
  fi
}

# send SIGNAL PID...: a negative one is a group.
send() {
  signal=$1
  shift
  kill -s "$signal" -- "$@" 2>/dev/null
  true
}

# forget KEY
forget() {
  folder=$LAUNCH_RECORDS/$1 tries=25
  while launch_lives "$folder/keeper"; do
    if [ $((tries -= 1)) = 0 ]; then
      kill -s KILL -- "-$launch_pid"
      break
    fi
    sleep 0.02
  done
  rm -f "$folder/pid" "$folder/output" "$folder/exit" "$folder/input" "$folder/command" "$folder/keeper"
}

size_of() {
  size=0
  if [ -r "$1" ]; then size=$(($(wc -c <"$1"))); fi
}

# read_log LOG OFFSET: the size, then in hexadecimal what follows OFFSET, or the last bytes if it is negative.
read_log() {
  size_of "$1"
  echo "size $size"
  [ "$size" = "$2" ] && return
  {
    if [ "$2" -lt 0 ]; then
      { [ $((size + $2)) -lt 0 ] && tail -c $((0 - $2)) "$1.1"; head -c "$size" "$1"; } | tail -c $((0 - $2))
    elif [ "$size" -lt "$2" ]; then
      tail -c "+$(($2 + 1))" "$1.1"
      head -c "$size" "$1"
    else
      tail -c "+$(($2 + 1))" "$1" | head -c $((size - $2))
    fi
  } 2>/dev/null | od -A n -v -t x1 | tr -d ' \n' | { printf 'bytes '; cat; }
}

# execute ID SCRIPT LOG: in the background. It answers on standard error, so never inside another answer.
execute() {
  (
    (
      (umask 077 && true >>"$3") 2>/dev/null || set -- "$1" "$2" /dev/null
      eval "$2" </dev/null >>"$3" 2>&1 &
      echo $! >"$jobs/$1"
      wait $! 2>/dev/null
      printf '\n@rsb-launch %s %s\n' "$1" $? >&2
      rm -f "$jobs/$1"
    ) >/dev/null &
  ) </dev/null
}

# cancel ID
cancel() {
  { read -r job <"$jobs/$1" && { kill -s KILL -- "-$job" || kill -s KILL "$job"; }; } 2>/dev/null
}
