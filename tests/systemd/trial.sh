# shellcheck shell=bash
# What the trials share. They run as root, in the container that container.sh boots.
set -Eeuo pipefail
trap 'echo "Failed at ${BASH_SOURCE[0]}:$LINENO: $BASH_COMMAND" >&2; journalctl --lines 40 | cut -c -300 >&2' ERR

config=/etc/advisor-sso/config.toml

ready() { curl -fsS -o /dev/null "$@" http://127.0.0.1:8080/readyz; }
property() { systemctl show --value --property "$1" advisor-sso; }
fails() { if "$@"; then return 1; fi; }
as_service() { runuser -u advisor-sso -- advisor-sso --config "$config" "$@"; }

# Shows a command's output only if it fails.
quietly() { "$@" >/root/output 2>&1 || { cat /root/output; return 1; }; }

# api METHOD PATH JSON: leaves the answer in /root/answer.
api() {
    curl -fsS -o /root/answer -X "$1" "http://127.0.0.1:8080/api/v1$2" --json "$3" \
        -H "Authorization: Bearer $(cat /etc/advisor-sso/secrets/api_token)"
}

# logged PRIORITY PATTERN
logged() {
    journalctl --sync
    journalctl --identifier advisor-sso --priority "$1..$1" --output cat | grep -E "$2" >/dev/null
}

# follow HEADING…: runs the commands that the manual has under these headings, in one shell.
follow() {
    local heading commands script='editor() { :; }'
    for heading in "$@"; do
        commands="$(awk -v heading="$heading" '
            /^```/ { in_shell = $0 == "```sh"; next }
            in_shell { if (wanted) print; next }
            sub(/^#+ /, "") { wanted = $0 == heading }' /root/install.md)"
        [ -n "$commands" ] || { echo "The manual has no commands under \"$heading\""; return 1; }
        script+=$'\n'"$commands"
    done
    quietly bash -exc "$script"
}
