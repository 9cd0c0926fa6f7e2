# bash. Sources the master $VDEMO_demoConfig, and writes the variables that count to descriptor 3 as
# NAME=VALUE, each ended by a zero byte. An empty entry ends the list.

source "$VDEMO_demoConfig" 3>&-
set +eu
IFS=$' \t\n'
for launch_name in $(compgen -e) $(compgen -v VDEMO_) $(compgen -v SPREAD_) ${VDEMO_exports-}; do
  if [[ $launch_name =~ ^[a-zA-Z_][a-zA-Z0-9_]*$ && ${!launch_name+set} ]]; then
    printf '%s=%s\0' "$launch_name" "${!launch_name}" >&3
  fi
done
printf '\0' >&3
