#!/usr/bin/env bash
# Install as a user does, and run the main loop away from the checkout.
#
#     scripts/check_install.sh python3.13 wheel git
#
# It installs from the first source with no extra, and then from the second with the extra `all`.
# `wheel` is a wheel of the working tree, and `git` is the URL of the last commit.
set -euo pipefail

checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
lossreg=$scratch/venv/bin/lossreg
unset PYTHONPATH PYTHONDONTWRITEBYTECODE LOSSREG_DATABASE_URL
export LOSSREG_HOME=$scratch/home

serving=

clean_up() {
    if [[ -n $serving ]]; then
        kill "$serving" && wait "$serving" || true
    fi
    if [[ -x $lossreg ]]; then
        "$lossreg" db stop >/dev/null || true
    fi
    # As root, the data is elsewhere and the home links to it.
    rm -rf "$(readlink "$LOSSREG_HOME/postgres" || true)" "$scratch"
}
trap clean_up EXIT

pip() {
    "$scratch/venv/bin/python" -m pip --quiet --disable-pip-version-check "$@"
}

# Run lossreg, and fail unless it exits with that status and says those words.
expect() {
    local status=$1 words=$2 got=0 said
    shift 2
    said=$("$lossreg" "$@" 2>&1) || got=$?
    if [[ $got != "$status" || $said != *"$words"* ]]; then
        printf '%s\n' "$said" "lossreg $*: wanted status $status and '$words'; got status $got" >&2
        exit 1
    fi
}

# Fail unless the page at that address of the running demo has those words.
expect_page() {
    venv/bin/python - "$address$1" "$2" <<'PYTHON'
import sys
from urllib.request import ProxyHandler, build_opener

address, words = sys.argv[1:]
if words not in build_opener(ProxyHandler({})).open(address, timeout=60).read().decode():
    sys.exit(f"{address}: wanted '{words}'")
PYTHON
}

install() {
    # The pip that comes with Python 3.11 refuses a git URL that names no host.
    local url=git+file://localhost$checkout
    if [[ $1 == wheel ]]; then
        pip wheel --no-deps --wheel-dir wheel "$checkout"
        url=file://$(echo "$scratch"/wheel/*.whl)
    fi
    pip install --no-compile "loss-registry$2 @ $url"
}

"${1:-python3}" -m venv "$scratch/venv"
first=${2:-wheel} second=${3:-git}
cd "$scratch"
epicentre=(estimate --epicentre 42.35,13.38 --magnitude 6.3 --depth 9 --html epicentre.html)

install "$first" ""
expect 0 "Deaths by fatality:2" demo
test -s lossreg-demo/alert.html
expect 0 "fatality:1" init
expect 0 "Aquila" "${epicentre[@]}"
test -s epicentre.html
expect 0 "--watch" serve --help
expect 1 "loss-registry[serve]" serve
expect 0 "" db stop
pip uninstall --yes loss-registry

install "$second" "[all]"
expect 0 "fatality:1" init
venv/bin/python -c "import apprise, rasterio"
"$lossreg" demo --serve --port 0 >served.log 2>&1 &
serving=$!
until address=$(grep -o 'http://127.0.0.1:[0-9]*' served.log); do
    kill -0 "$serving" || { cat served.log >&2; exit 1; }
    sleep 1
done
expect_page / "Wenchuan"
expect_page /static/site.css "--link"
expect_page /alerts/usp000gvtu "Every province"
expect_page "/what-if?epicentre=Padang&magnitude=7" "has not happened"
expect_page /models/fatality:2/report "Backtest"
expect_page /api/v1/parameters/fatality/ID '"version":2'
kill "$serving"
wait "$serving"
serving=
echo "$(venv/bin/python --version): works from $first with no extra, and from $second with all"
