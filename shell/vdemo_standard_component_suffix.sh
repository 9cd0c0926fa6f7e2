# bash. The last line of a vdemo component script sources this, to run the function that the launcher wants.
# The script's arguments are: run [ARGUMENT...] | check | stop | stopped

if [[ -z ${LAUNCH_FOLDER-} ]]; then
  echo "${0##*/} is a component script. Run its master with \"rsb launch\"." >&2
  exit 3
fi
source "$LAUNCH_HELPERS/vdemo_base.sh"

vdemo_call_if_defined() {
  if declare -F "$1" >/dev/null; then "$@"; fi
}

vdemo_run() {
  if ! declare -F component >/dev/null; then
    echo "${0##*/} must define a function named \"component\"." >&2
    exit 11
  fi
  vdemo_call_if_defined clean_component
  vdemo_call_if_defined on_start
  (umask 077 && echo $$ >"$LAUNCH_FOLDER/begun")
  # Without job control, whatever it puts in the background would ignore SIGINT.
  set +eu -m
  component "$@"
}

# Exits with 0 if the check passes, 1 if it fails, and 200 if there is none.
vdemo_check() {
  local body stub='^on_check\(\)\{(true|:|return0|exit0);?\}$'
  body=$(declare -f on_check) || exit 200
  [[ ${body//[[:space:]]/} =~ $stub ]] && exit 200
  (on_check) && exit 0
  exit 1
}

case ${1-} in
  run) vdemo_run "${@:2}" ;;
  check) vdemo_check ;;
  stop) vdemo_call_if_defined stop_component "$VDEMO_component_title" ;;
  stopped) vdemo_call_if_defined on_stop "$VDEMO_component_title" ;;
esac
exit
