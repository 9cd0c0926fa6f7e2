# bash. The functions that vdemo's component scripts may call.

# vdemo_pidFromScreen NAME.TITLE: prints the pid of the component's outermost process, if it runs.
vdemo_pidFromScreen() {
  local IFS=$' \t\n' key=${1-}
  key=${key//\%/%25}
  source "$LAUNCH_HELPERS/records.sh"
  launch_lives "$LAUNCH_RECORDS/${key//\//%2F}/pid" && printf %s "$launch_pid"
}

# all_children [--filter REGEX] PID...: prints the processes and their descendants, leaves first,
# but for those whose program name matches.
all_children() {
  local filter= pid name
  if [[ ${1-} == --filter ]]; then
    filter=$2
    shift 2
  fi
  ps -A -o pid= -o ppid= -o comm= | awk -v roots="$*" '
    function visit(pid,   count, list, i) {
      count = split(children[pid], list, " ")
      for (i = count; i > 0; i--) visit(list[i])
      if (pid in names) print pid, names[pid]
    }
    $1 != $2 {
      children[$2] = children[$2] " " $1
      pid = $1
      sub(/^ *[0-9]+ +[0-9]+ +(\/.*\/)?/, "")
      names[pid] = $0
    }
    END { total = split(roots, top, " "); for (n = 1; n <= total; n++) visit(top[n]) }' |
    while IFS=' ' read -r pid name; do
      [[ $filter && $name =~ $filter ]] || printf ' %s' "$pid"
    done
}

# vdemo_stop_signal_children NAME.TITLE [SIGNAL] [SECONDS]: signals each process, leaves first, and
# gives each that long to end.
vdemo_stop_signal_children() {
  local IFS=$' \t\n' signal=${2:-SIGINT} pid tenths patience
  patience=$(awk -v seconds="${3:-2}" 'BEGIN { print int(seconds * 10) }')
  source "$LAUNCH_HELPERS/records.sh"
  for pid in $(all_children $(vdemo_pidFromScreen "${1-}")); do
    kill "-$signal" "$pid" 2>/dev/null || continue
    for ((tenths = 0; tenths < patience; tenths++)); do
      launch_started "$pid" || break
      sleep 0.1
    done
  done
}

export -f vdemo_pidFromScreen all_children vdemo_stop_signal_children
