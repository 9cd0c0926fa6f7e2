# bash. Runs a component script in the environment that the master sets up.
# Arguments: NAME TITLE SETUP VERB ARGUMENTS    SETUP and ARGUMENTS are shell text that the launcher has quoted.

launch_snapshot=$LAUNCH_RECORDS/../environment.$LAUNCH_SESSION

launch_save_environment() {
  set +eu
  IFS=$' \t\n'
  # Masters point this at the vdemo that they were written for.
  export VDEMO_root=$LAUNCH_HELPERS
  for launch_name in $(compgen -e); do
    case $launch_name in
      LAUNCH_* | LAUNCHED_* | SHELLOPTS | BASHOPTS | SHLVL | UID | EUID | PPID | _) ;;
      *) printf 'export %s=%q\n' "$launch_name" "${!launch_name}" ;;
    esac
  done
  for launch_name in $launch_inherited; do
    [[ ${!launch_name+set} ]] || printf 'unset %s\n' "$launch_name"
  done
  # A function's patterns may need this option, and a syntax error would lose all that follows.
  shopt -p extglob
  declare -fx
  for launch_name in c l n r s v; do
    printf 'ulimit -S -%s %q 2>/dev/null\n' $launch_name "$(ulimit -S -$launch_name 2>/dev/null || echo soft)"
  done
  umask -p
  printf 'cd %q\n' "$PWD"
}

# A master is a program with effects of its own, so it runs once on each host, not for each check.
launch_take_snapshot() (
  rm -f "$LAUNCH_RECORDS"/../environment.*
  if [[ ${LAUNCH_SPREAD_CONFIG-} ]]; then
    export SPREAD_CONFIG=${LAUNCH_RECORDS%/*}/spread.conf
    printf %s "$LAUNCH_SPREAD_CONFIG" >"$SPREAD_CONFIG"
  fi
  if [[ ! -r $VDEMO_demoConfig ]]; then
    echo "There is no $VDEMO_demoConfig on $HOSTNAME. The master must have the same path on every host." >&2
    exit 3
  fi
  export VDEMO_root=$LAUNCH_HELPERS
  (umask 077 && mkdir -p "$VDEMO_logPath")
  launch_inherited=$(compgen -e)
  if [[ -r ~/.bashrc ]]; then source ~/.bashrc >/dev/null; fi
  source "$VDEMO_demoConfig"
  (umask 077 && : >|"$launch_snapshot.new")
  (launch_save_environment) >>"$launch_snapshot.new" && mv -f "$launch_snapshot.new" "$launch_snapshot"
)

launch_find_display() {
  local socket
  for socket in /tmp/.X11-unix/X*; do
    if [[ -z ${DISPLAY-} && -S $socket ]]; then export DISPLAY=:${socket##*X}; fi
  done
}

source "$LAUNCH_HELPERS/records.sh"
# Until `component` begins, a check exits with 201. It must not wait for the master, which may be slow.
if [[ $4 == check ]] && launch_lives "$LAUNCH_FOLDER/pid"; then
  { read -r launch_begun <"$LAUNCH_FOLDER/begun"; } 2>/dev/null
  [[ ${launch_begun-} == "$launch_pid" ]] || exit 201
fi

if [[ ! -f $launch_snapshot ]]; then
  launch_lock "$LAUNCH_RECORDS/../sourcing" || exit
  [[ -f $launch_snapshot ]] || launch_take_snapshot </dev/null
  rm -f "$LAUNCH_RECORDS/../sourcing"
  [[ -f $launch_snapshot ]] || exit 3
fi
source "$launch_snapshot"
export VDEMO_title=$2 VDEMO_component_title=$1.$2
eval "$3"
launch_script=$VDEMO_componentPath/component_$1
eval "set -- $4 $5"

if [[ ! -r $launch_script ]]; then
  echo "There is no script $launch_script on $HOSTNAME." >&2
  exit 127
fi
# Programs that print to a pipe would otherwise hold their output back.
if [[ $1 == run ]] && type -P stdbuf >/dev/null; then exec stdbuf -oL "$BASH" "$launch_script" "$@"; fi
exec "$BASH" "$launch_script" "$@"
