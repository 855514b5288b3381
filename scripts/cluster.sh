#!/usr/bin/env bash
# A whole cluster on this machine's loopback, kept in one folder. Its home is DIR/home.
set -euo pipefail

usage() {
    cat >&2 <<TEXT
Usage: $0 VERB DIR
  start    start whichever are not running of PostgreSQL, Redis, the UI with its daemon, and two workers
  servers  start only PostgreSQL and Redis
  stop     stop them all; the data stays
TEXT
    exit 2
}

fail() {
    echo "$1" >&2
    exit 1
}

[[ $# -eq 2 && $1 =~ ^(start|servers|stop)$ ]] || usage
checkout=$(dirname "$(dirname "$(realpath "$0")")")
dir=$(realpath -m "$2")
workers=(worker-1 worker-2)
# Debian keeps PostgreSQL's programs off the PATH.
PATH=$checkout/.venv/bin:$PATH:$(printf '%s\n' /usr/lib/postgresql/*/bin | sort -V | tail -n 1)
cmsc=${CMSC:-cmsc}
# PostgreSQL refuses to run as root.
as_postgres=()
((EUID)) || as_postgres=(setpriv --reuid postgres --regid postgres --init-groups)

# Tells a process from a later one with the same number. One that has ended has none.
birth() {
    sed 's/.*) //' "/proc/$1/stat" 2>/dev/null | awk '$1 != "Z" { print $20 }'
}

running() {
    local pid born
    [[ -f $dir/$1.pid ]] && read -r pid born <"$dir/$1.pid" && [[ -n $born && $(birth "$pid") == "$born" ]]
}

# launch NAME TEXT COMMAND...: in a process group of its own. It is ready once its log has TEXT.
launched=()
declare -A ready_text
launch() {
    running "$1" && return
    install -m 600 /dev/null "$dir/$1.log" # the UI's holds its token
    setsid "${@:3}" </dev/null >>"$dir/$1.log" 2>&1 &
    echo "$! $(birth $!)" >"$dir/$1.pid"
    launched+=("$1")
    ready_text[$1]=$2
}

await_launched() {
    local name deadline=$((SECONDS + 300))
    for name in "${launched[@]}"; do
        until grep -q "${ready_text[$name]}" "$dir/$name.log"; do
            if ! running "$name" || ((SECONDS > deadline)); then
                fail "$name did not start. $dir/$name.log ends:"$'\n'"$(tail -n 5 "$dir/$name.log")"
            fi
            sleep 0.2
        done
    done
}

# halt SIGNAL NAME...: ask first, then end whatever is left. A batch that is cut short is retried at the next start.
halt() {
    local name pid groups=() deadline=$((SECONDS + 30))
    for name in "${@:2}"; do
        running "$name" && read -r pid _ <"$dir/$name.pid" && kill -s "$1" "$pid" && groups+=("-$pid")
    done
    for name in "${@:2}"; do
        while running "$name" && ((SECONDS < deadline)); do sleep 0.2; done
        rm -f "$dir/$name.pid"
    done
    kill -s KILL -- "${groups[@]}" 2>/dev/null || true
}

# Free ports and a password, chosen once, because the home's settings hold them.
choose_addresses() {
    python3 - <<'PYTHON'
import secrets, socket
listeners = {name: socket.create_server(("127.0.0.1", 0)) for name in ("postgres", "redis", "ui")}
for name, listener in listeners.items():
    print(f"{name}_port={listener.getsockname()[1]}")
print(f"password={secrets.token_hex(16)}")
PYTHON
}

make_database() {
    "${as_postgres[@]}" test -x "$dir" || fail "The user postgres cannot reach $dir. Give a folder that it can."
    local draft=$dir/postgres.new
    rm -rf "$draft"
    mkdir -m 700 "$draft"
    echo "$password" >"$draft/password"
    ((EUID)) || chown -R postgres: "$draft"
    "${as_postgres[@]}" initdb -D "$draft/data" -U cmsc -A scram-sha-256 --pwfile "$draft/password" \
        -E UTF8 --locale C >/dev/null
    rm "$draft/password"
    mv "$draft" "$dir/postgres"
}

start_servers() {
    for program in initdb redis-server "$cmsc"; do
        command -v "$program" >/dev/null ||
            fail "$program is missing. Install the packages postgresql and redis-server, and cmsc's extra \`cluster\`."
    done
    mkdir -p "$dir"
    cd "$dir"
    [[ -s cluster.env ]] || (umask 077 && choose_addresses >cluster.env)
    source ./cluster.env
    [[ -d postgres ]] || make_database
    launch postgres "ready to accept connections" "${as_postgres[@]}" \
        postgres -D "$dir/postgres/data" -h 127.0.0.1 -p "$postgres_port" -k "" -c lc_messages=C
    # Redis keeps nothing on disk: runs that it loses are found and retried.
    (umask 077 && printf '%s\n' "bind 127.0.0.1" "port $redis_port" "requirepass $password" 'save ""' >redis.conf)
    launch redis "Ready to accept connections" redis-server "$dir/redis.conf"
    await_launched
    [[ -f home/cmsc.toml ]] ||
        CMSC_POSTGRES_URL=postgresql://cmsc:$password@127.0.0.1:$postgres_port/postgres \
            CMSC_BROKER_URL=redis://:$password@127.0.0.1:$redis_port/0 "$cmsc" init "$dir/home" >/dev/null
    echo "The home is $dir/home."
}

start_dagster() {
    launch ui "The UI is at" "$cmsc" ui --home "$dir/home" --port "$ui_port"
    for name in "${workers[@]}"; do
        launch "$name" "Waiting for batches" "$cmsc" worker --home "$dir/home"
    done
    await_launched
    grep -o "The UI is at [^ ]*" "$dir/ui.log"
}

# stop_among NAME...: the servers last, as the others need them to end cleanly.
stop_among() {
    halt TERM $(printf '%s\n' "$@" | grep -vx -e postgres -e redis)
    halt INT $(printf '%s\n' "$@" | grep -x -e postgres -e redis)
}

if [[ $1 == stop ]]; then
    [[ -f $dir/cluster.env ]] || fail "$dir holds no cluster."
    stop_among ui "${workers[@]}" redis postgres
else
    trap 'stop_among "${launched[@]}"' EXIT # a start that fails leaves nothing of its own running
    start_servers
    [[ $1 == servers ]] || start_dagster
    trap - EXIT
fi
