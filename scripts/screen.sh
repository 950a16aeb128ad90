# Sourced on a virtual display: runs a program and looks at its window. Files go to `$shots`.
trap 'kill $(jobs -p) 2>/dev/null || true' EXIT

fail() {
    cat "$log"
    echo "FAILED: $*"
    exit 1
}

check_log() {
    ! grep -qE ' ERROR |panicked' "$log" || fail "an error was logged"
}

# Starts a command, with a name for its log.
start() {
    log=$shots/$1.log
    NO_COLOR=1 "${@:2}" >"$log" 2>&1 &
    program=$!
}

stop() {
    kill "$program"
    wait "$program" || true
    check_log
}

# One key at a time, since two in one slow frame would count as one.
press() {
    xdotool search --onlyvisible --name . windowfocus --sync key "$1"
}

# Whether a picture has each of the colours, given as `RRGGBB:least percent[:part of the picture]`.
has_colors() {
    local wanted color percent part
    for wanted in "${@:2}"; do
        IFS=: read -r color percent part <<<"$wanted"
        [[ $(convert "$1" -crop "${part:-+0+0}" -fill black -fuzz 7% +opaque "#$color" \
            -fill white -fuzz 0 +opaque black -format "%[fx:100 * mean > $percent]" info:) == 1 ]] || return 1
    done
}

# Waits until the screen, with its cursor, has the colours, and keeps it under the name.
shows() {
    local deadline=$((SECONDS + 180))
    until scrot --pointer --overwrite "$shots/$1.png" && has_colors "$shots/$1.png" "${@:2}"; do
        check_log
        kill -0 "$program" && ((SECONDS < deadline)) || fail "$1 does not show ${*:2}"
        sleep 1
    done
    echo "ok: $1"
}

# The colours of `assets/rosette.dds`.
rosette=(D03838:0.2 38D038:0.2 3838D0:0.2)
